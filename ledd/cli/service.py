"""The commands that hold the buses."""

import logging
from dataclasses import replace
from pathlib import Path

import click

from ledd.cli.options import config_option, socket_option


@click.command()
@config_option
@socket_option
def run(config: Path, socket: str | None) -> None:
    """Run the daemon."""
    from ledd import daemon
    from ledd.config.load import load_setup
    from ledd.host.machine import Machine

    logging.getLogger("ledd").setLevel(logging.INFO)
    setup = load_setup(config, Machine())
    daemon.run_loop(daemon.serve(replace(setup, socket=socket or setup.socket)))
