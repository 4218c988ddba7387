"""The demo command."""

import click

from ledd.cli.options import Positive
from ledd.cli.reports import find_chip


@click.command()
@click.option("--chip", default="sk6812", show_default=True, help="The chip to simulate.")
@click.option("--seconds", type=Positive(), help="Stop after this long. Without a terminal the default is 3.")
def demo(chip: str, seconds: float | None) -> None:
    """Run a daemon, a simulated strip and a client, and draw what the chips decode."""
    from ledd.cli.showcase import run_demo
    from ledd.daemon import run_loop

    run_loop(run_demo(find_chip(chip).name, seconds))
