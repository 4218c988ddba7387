"""The commands that change the config by asking questions."""

import os
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ledd.base.errors import LeddError
from ledd.cli.completion import chip_names
from ledd.cli.first_steps import config_under
from ledd.cli.link import print_link
from ledd.cli.options import config_option, running_config, socket_option, target_option

if TYPE_CHECKING:
    from ledd.setup.run import SetupRun


def _size(context: click.Context, _: click.Parameter, text: str | None) -> tuple[int, int] | None:
    from ledd.setup.answers import parse_size

    if text is not None and not parse_size(text):
        raise click.BadParameter("give the width and the height, such as 32x8.")
    return parse_size(text or "")


def _milliamps(context: click.Context, _: click.Parameter, text: str | None) -> float | None:
    from ledd.setup.answers import parse_supply

    if text is None:
        return None
    has_unit = text[-1:].isalpha()
    try:
        return parse_supply(text if has_unit else f"{text} mA")
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _read(prompt: str, secret: bool) -> str:
    hidden = secret and sys.stdin.isatty()
    return str(click.prompt(prompt, default="", show_default=False, hide_input=hidden))


def _become_root(config: Path) -> None:
    if os.geteuid() == 0 or not (sys.stdin.isatty() and shutil.which("sudo")):
        raise LeddError("bad_path", f"cannot write {config}. Use sudo, or name another file with --config.")
    click.echo(f"Changing {config} needs root, so this goes on with sudo.")
    os.execvp("sudo", ["sudo", sys.executable, "-P", "-m", "ledd", *sys.argv[1:]])


@contextmanager
def _run(
    command: str, config: Path, root: Path, socket: str | None, flags: dict[str, Any]
) -> "Iterator[SetupRun]":
    from ledd.host.machine import Machine
    from ledd.setup.changes import Flags
    from ledd.setup.files import can_write
    from ledd.setup.person import Person
    from ledd.setup.run import SetupRun

    if not can_write(config):
        _become_root(config)
    os.umask(0o022)  # the daemon's user must be able to read a new config
    for number in (signal.SIGHUP, signal.SIGTERM):  # a lost SSH connection is undone as Ctrl-C is
        signal.signal(number, signal.default_int_handler)
    try:
        yield SetupRun(config, Machine(root), socket, Flags(**flags), Person(click.echo, _read))
    except click.Abort:
        raise LeddError("stopped", f"{command} was stopped, and everything is as it was.") from None


@click.command()
@config_option
@click.option("--yes", "-y", is_flag=True, help="Ask nothing, and change only what the other flags name.")
@click.option("--strip", metavar="NAME", help="The strip to change or to add.")
@click.option("--chip", shell_complete=chip_names, help="A name from `ledd chips`, or the label's words.")
@click.option("--count", type=click.IntRange(1), help="The number of LEDs.")
@click.option("--order", help="The order of the colours on the wire, such as grb or grbw.")
@click.option(
    "--supply-ma", metavar="MA", callback=_milliamps, help="What the supply gives. The limit is 80% of it."
)
@click.option("--device", help="The SPI bus, or sim.")
@click.option("--matrix", metavar="WxH", callback=_size, help="The LEDs form a matrix, such as 32x8.")
@click.option("--corner", help="Where a matrix's wire starts, such as top-left.")
@click.option("--by", help="Whether a matrix is wired by rows or by columns.")
@click.option("--serpentine/--no-serpentine", default=None, help="Whether every other line runs backwards.")
@click.option("--restore/--no-restore", default=None, help="Bring the light back after a power cut.")
@click.option("--colors", type=click.Choice(("screen", "raw"), False), help="How the strip reads colours.")
@click.option(
    "--dimming", type=click.Choice(("even", "linear"), False), help="Even to the eye, or in current."
)
@click.option("--web/--no-web", default=None, help="Turn the page on for phones, or do not ask about it.")
@click.option("--listen", metavar="ADDRESS", help="Turn the page on at this address, such as 0.0.0.0:8080.")
@click.option(
    "--wled/--no-wled", default=None, help="Turn WLED's API on or off. It has no password, and takes port 80."
)
@click.option("--mqtt-host", metavar="NAME", help="Home Assistant's MQTT broker.")
@click.option("--mqtt-username", metavar="NAME", help="ledd's user name there.")
@click.option("--mqtt-password-file", metavar="FILE", help="A file with that user's password.")
@click.option("--root", type=click.Path(path_type=Path), default=Path("/"), hidden=True)
@socket_option
def setup(config: Path, yes: bool, root: Path, socket: str | None, **flags: Any) -> None:
    """Set a strip up by answering questions. Run it again to change the strip or to add one."""
    with _run("setup", config_under(root, config), root, socket, flags) as run:
        web = run.run(run.without_questions if yes else run.with_questions)
    if web:
        click.echo("\nOpen this link on your phone. `ledd link` prints it again.")
        print_link(web, None)


@click.command()
@config_option
@target_option
@click.option("--root", type=click.Path(path_type=Path), default=Path("/"), hidden=True)
@socket_option
def calibrate(config: Path, target: str | None, root: Path, socket: str | None) -> None:
    """Match a strip's white to a screen's by eye, and save that as its screen_white."""
    if not (config := running_config(config_under(root, config), socket)).exists():
        raise LeddError("bad_path", f"{config} does not exist. Run `ledd setup` first, or give --config.")
    with _run("calibrate", config, root, socket, {"strip": target}) as run:
        run.run(run.calibration)
