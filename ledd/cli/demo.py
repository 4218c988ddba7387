"""The demo command."""

import click

from ledd.cli.completion import chip_names
from ledd.cli.options import Positive
from ledd.cli.reports import find_chip


@click.command()
@click.option(
    "--chip", shell_complete=chip_names, default="sk6812", show_default=True, help="The chip to simulate."
)
@click.option("--seconds", type=Positive(), help="Stop after this long. Without a terminal or --web, 3.")
@click.option("--web", is_flag=True, help="Also serve the page, with six simulated lights.")
@click.option("--port", type=click.IntRange(1, 65535), default=8080, show_default=True, help="The page's.")
def demo(chip: str, seconds: float | None, web: bool, port: int) -> None:
    """Run a daemon, a simulated strip and matrix, and clients, and draw what the chips decode."""
    from ledd.cli.demo_loop import run_demo
    from ledd.daemon.run import run_loop

    run_loop(run_demo(find_chip(chip).name, seconds, port if web else None))
