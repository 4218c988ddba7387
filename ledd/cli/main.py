"""The `ledd` command."""

import logging
import os
import sys

import click

from ledd import __version__
from ledd.base.errors import EX_CONFIG, LeddError
from ledd.cli import clients, demo, effects, first_steps, lights, link, play, reports, script, service, verify


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="ledd")
@click.option(
    "--socket", type=click.Path(readable=False), help="The daemon's socket, for whichever command follows."
)
@click.pass_context
def ledd(context: click.Context, socket: str | None) -> None:
    """Drive addressable LEDs from a Raspberry Pi's SPI bus. Try `ledd demo`."""
    context.obj = socket


for module in (clients, demo, effects, lights, link, play, reports, script, service, first_steps, verify):
    for name, command in vars(module).items():
        if isinstance(command, click.Command) and not name.startswith("_"):
            ledd.add_command(command)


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
