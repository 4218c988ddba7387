"""The exec command."""

import os
import re
import sys
from itertools import takewhile
from pathlib import Path

import click

from ledd.base.errors import LeddError
from ledd.cli.options import socket_option, target_option
from ledd.cli.targets import say_why_unseen
from ledd.client import Client
from ledd.client.client import read_status
from ledd.protocol.messages import DEFAULT_PRIORITY

SERVICE_PREFIX = "/opt/ledd"


def _default_python() -> str:
    if environment := os.environ.get("VIRTUAL_ENV"):
        return f"{environment}/bin/python"
    # The service's environment has none of the user's packages.
    return "python3" if sys.prefix == SERVICE_PREFIX else sys.executable


def _refuse_isolation(arguments: list[str]) -> None:
    """With these options Python skips the stand-ins or the guard on the buses, and says nothing of it."""
    for option in takewhile(lambda word: word.startswith("-"), arguments):
        if found := re.match(r"-[bBdiOPqsuvx]*([EIS])", option):
            raise click.UsageError(f"leave out -{found[1]}. With it, the script would bypass ledd.")


def _is_shell(word: str) -> bool:
    return word in ("sh", "bash", "env") or word.endswith(".sh")


def _command(words: list[str], module: bool, python: str | None) -> list[str]:
    """Return the command line to run. The user's may start with a Python and its options."""
    first, *rest = words
    if module:
        return [python or _default_python(), "-m", *words]
    if re.fullmatch(r"python[0-9.]*", Path(first).name):
        _refuse_isolation(rest)
        return [python or first, *rest]
    if first == "sudo":
        raise click.UsageError("leave out sudo. Through ledd, a script needs no root.")
    if _is_shell(first):  # any Python that it starts gets the stand-ins
        return ["bash", *words] if first.endswith(".sh") else words
    if not Path(first).is_file():
        raise click.BadParameter(f"there is no file {first!r}.", param_hint="SCRIPT")
    return [python or _default_python(), *words]


@click.command("exec", context_settings={"allow_interspersed_args": False})
@click.argument("script", type=click.Path(readable=False))
@click.argument("arguments", nargs=-1, type=click.Path(readable=False))
@click.option("-m", "module", is_flag=True, help="Take SCRIPT as a module's name, as `python -m` does.")
@target_option
@click.option(
    "--pin", "pins", multiple=True, metavar="GPIO=NAME", help="The target for one of the script's pins."
)
@click.option(
    "--python",
    type=click.Path(readable=False),
    help="The Python that has the script's other packages, if it is not the active one.",
)
@click.option(
    "--priority",
    type=click.IntRange(0, 255),
    default=DEFAULT_PRIORITY,
    envvar="LEDD_PRIORITY",
    show_default=True,
    help="The layer to draw on.",
)
@click.option(
    "--script-order", is_flag=True, help="Keep the script's own colour order, if it swaps colours by hand."
)
@socket_option
def exec_script(
    script: str,
    arguments: tuple[str, ...],
    module: bool,
    target: str | None,
    pins: tuple[str, ...],
    python: str | None,
    priority: int,
    script_order: bool,
    socket: str | None,
) -> None:
    """Run a script for rpi_ws281x, neopixel and their kin, unchanged and without root."""
    command = _command([script, *arguments], module, python)
    target = target or os.environ.get("LEDD_TARGET")
    wanted = {"LEDD_TARGET": target} if target else {}
    for gpio, _, name in (pin.partition("=") for pin in pins):
        if not gpio.isdigit() or not name:
            raise click.BadParameter("give a GPIO number and a target, such as 18=desk.", param_hint="--pin")
        wanted[f"LEDD_TARGET_{int(gpio)}"] = name
    env = {**os.environ, **wanted, "LEDD_PRIORITY": str(priority)}
    with Client(socket) as client:
        strips = read_status(client)["strips"]
        for named in wanted.values() or strips:
            say_why_unseen(client, named, priority)
    env["LEDD_DEVICES"] = "\n".join(
        f"{name}\t{strip['device']}" for name, strip in strips.items() if "sim" not in strip
    )
    if python and os.sep in python and _is_shell(script):
        env["PATH"] = f"{Path(python).absolute().parent}{os.pathsep}{env.get('PATH', os.defpath)}"
    if script_order:
        env["LEDD_SCRIPT_ORDER"] = "1"
    if socket:
        env["LEDD_SOCKET"] = str(Path(socket).absolute())
    standins = str(Path(__file__).parents[1] / "compat/standins")
    env["PYTHONPATH"] = os.pathsep.join(filter(None, [standins, env.get("PYTHONPATH")]))
    try:
        os.execvpe(command[0], command, env)
    except OSError as error:
        raise LeddError(
            "no_python", f"cannot run {command[0]}: {error.strerror}. Name one with --python."
        ) from None
