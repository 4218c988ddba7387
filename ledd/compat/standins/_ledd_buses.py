"""Keep a script off the strips' SPI buses. This imports nothing of ledd, since any Python may load it."""

import errno
import os
import sys
from functools import cache
from os.path import realpath
from typing import Any


class BusTaken(OSError):
    """The script has tried to open a strip's bus, and the user has been told."""


def _bus(path: Any) -> str:
    """Return a name that all of a bus's chip selects share, as they share its data pin."""
    node = realpath(os.fsdecode(path))
    return node.partition(".")[0] if node.startswith("/dev/spidev") else node


_DEVICES = (line.partition("\t") for line in os.environ.get("LEDD_DEVICES", "").splitlines())
_STRIPS = {_bus(device): strip for strip, _, device in _DEVICES}


@cache
def _say_once(message: str) -> None:
    print(f"ledd: {message}", file=sys.stderr)


def check(path: Any) -> None:
    """Refuse a strip's bus. The reason is printed here, since scripts catch the error and blame the Pi."""
    if strip := _STRIPS.get(_bus(path)):
        _say_once(
            f"the script opens {os.fsdecode(path)} itself, but ledd drives {strip} on that bus. Whatever the "
            "chip select, its bytes would reach the LEDs past ledd and its current limit. Draw with "
            "ledd.Client or a library such as rpi_ws281x, and put any other device on another bus. To run "
            "the script as it is, stop ledd and leave out `ledd exec`."
        )
        raise BusTaken(errno.EBUSY, f"ledd drives {strip} on this bus", path)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not isinstance(arguments[0], int):
        check(arguments[0])


def guard_open() -> None:
    """Check each file that Python opens, which is how Blinka and python-periphery reach a bus."""
    if _STRIPS:
        sys.addaudithook(_audit)
