"""The `ledd` command."""

import logging
import os
import sys
from importlib import import_module

import click

from ledd import __version__
from ledd.base.errors import EX_CONFIG, LeddError

# Imported in this order. `service` is first, so that the daemon loads no other. Everyday commands come next.
MODULES = (
    "service",
    "clients",
    "lights",
    "scenes",
    "reports",
    "first_steps",
    "effects",
    "play",
    "script",
    "link",
    "setup",
    "verify",
    "demo",
)


class LazyGroup(click.Group):
    """Imports the commands' modules only until it has the command that is wanted."""

    def _load(self, wanted: str | None = None) -> None:
        for module in MODULES:
            if wanted in self.commands:
                return
            for name, command in vars(import_module(f"ledd.cli.{module}")).items():
                if isinstance(command, click.Command) and not name.startswith("_"):
                    self.add_command(command)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        self._load(cmd_name)
        return super().get_command(ctx, cmd_name)

    def list_commands(self, ctx: click.Context) -> list[str]:
        self._load()
        return super().list_commands(ctx)


@click.group(
    cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="ledd")
@click.option(
    "--socket", type=click.Path(readable=False), help="The daemon's socket, for whichever command follows."
)
@click.pass_context
def ledd(context: click.Context, socket: str | None) -> None:
    """Drive addressable LEDs from a Raspberry Pi's SPI bus. Begin with `ledd setup`, or try `ledd demo`."""
    context.obj = socket


def main() -> None:
    # ledd does no linear algebra, and numpy's would start a thread with its own buffers on every core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    logging.basicConfig(format="ledd: %(message)s")
    try:
        ledd(prog_name="ledd")
    except LeddError as error:
        for line in error.message.splitlines():
            logging.getLogger("ledd").error("%s", line)
        sys.exit(EX_CONFIG if error.code in ("bad_config", "missing_extra") else 1)
