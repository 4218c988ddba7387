"""The exec command."""

import os
import sys
from pathlib import Path

import click

from ledd.base.errors import LeddError
from ledd.cli.options import socket_option, target_option
from ledd.cli.targets import describe, say_why_unseen
from ledd.client import Client
from ledd.protocol.messages import DEFAULT_PRIORITY

SERVICE_PREFIX = "/opt/ledd"


def _default_python() -> str:
    if environment := os.environ.get("VIRTUAL_ENV"):
        return f"{environment}/bin/python"
    # The service's environment has none of the user's packages.
    return "python3" if sys.prefix == SERVICE_PREFIX else sys.executable


@click.command("exec", context_settings={"allow_interspersed_args": False})
@click.argument("script", type=click.Path(exists=True, dir_okay=False))
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
@target_option
@click.option(
    "--pin", "pins", multiple=True, metavar="GPIO=NAME", help="The target for one of the script's pins."
)
@click.option(
    "--python", help="The Python that has the script's other packages, if it is not the active one."
)
@socket_option
def exec_script(
    script: str,
    arguments: tuple[str, ...],
    target: str | None,
    pins: tuple[str, ...],
    python: str | None,
    socket: str | None,
) -> None:
    """Run an rpi_ws281x or neopixel script, unchanged and without root, through the daemon."""
    wanted = {"LEDD_TARGET": target or os.environ.get("LEDD_TARGET")} if target or not pins else {}
    for gpio, _, name in (pin.partition("=") for pin in pins):
        if not gpio.isdigit() or not name:
            raise click.BadParameter("give a GPIO number and a target, such as 18=desk.", param_hint="--pin")
        wanted[f"LEDD_TARGET_{int(gpio)}"] = name
    env = dict(os.environ)
    with Client(socket) as client:
        for key, named in wanted.items():
            env[key] = describe(client, named)[0]
            say_why_unseen(client, env[key], DEFAULT_PRIORITY)
    if socket:
        env["LEDD_SOCKET"] = str(Path(socket).absolute())
    standins = str(Path(__file__).parents[1] / "compat/standins")
    env["PYTHONPATH"] = os.pathsep.join(filter(None, [standins, env.get("PYTHONPATH")]))
    python = python or _default_python()
    try:
        os.execvpe(python, [python, script, *arguments], env)
    except OSError as error:
        raise LeddError(
            "no_python", f"cannot run {python}: {error.strerror}. Name one with --python."
        ) from None
