"""The commands that open the buses. Every other command loads this module, so it imports little at first."""

import logging
from pathlib import Path

import click

from ledd.cli.options import chosen_config, config_argument, config_option, socket_option


@click.command()
@config_argument
@config_option
@socket_option
def run(file: Path | None, config: Path, socket: str | None) -> None:
    """Run the daemon. SIGHUP reloads the config."""
    import signal

    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # until there is a daemon to reload
    from dataclasses import replace

    from ledd.base.pydantic_plugins import skip_pydantic_plugins

    skip_pydantic_plugins()
    from ledd.config.load import Loader
    from ledd.config.setup import Setup
    from ledd.daemon.run import run_loop, serve
    from ledd.daemon.systemd import log_to_journal
    from ledd.host.machine import Machine

    config = chosen_config(file, config)
    loader = Loader(config, Machine())

    def load() -> Setup:
        setup = loader.load()
        return replace(setup, file=str(config.absolute()), socket=socket or setup.socket)

    log_to_journal()
    logging.getLogger("ledd").setLevel(logging.INFO)
    run_loop(serve(load))


@click.command(hidden=True)
def blank() -> None:
    """Blank the strips of a daemon that has ended. The service runs this when it stops."""
    from ledd.output import blackout

    if (path := blackout.record_path()) and path.exists():
        try:
            blackout.replay(path)
        finally:
            path.unlink()
