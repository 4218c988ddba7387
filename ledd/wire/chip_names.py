"""Answer a chip's name that ledd does not know. A near name is often an incompatible chip."""

import re
from collections.abc import Collection

from ledd.base.errors import quote

COMMON = (
    "ws2812b",
    "sk6812",
    "sk6812-rgbw",
    "ws2811",
    "ws2813",
    "ws2815",
    "ws2814",
    "ws2805",
    "apa102",
    "ws2801",
)
_REST_HIGH = ("tm1814", "tm1829", "tm1914")


def bare(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name[:64].lower())


def _is_slip_for(typed: str, name: str) -> bool:
    """Return whether two neighbours are swapped, or one character or the leading letters are left out."""
    swapped = (name[:at] + name[at + 1] + name[at] + name[at + 2 :] for at in range(len(name) - 1))
    dropped = (name[:at] + name[at + 1 :] for at in range(len(name)))
    return typed in (*swapped, *dropped, re.sub("^[a-z]+", "", name))


def unknown_chip(name: str, known: Collection[str]) -> str:
    """Return the message for a name, with a suggestion only where it is clearly a slip for one chip."""
    typed, unknown = bare(name), f"unknown chip {quote(name)}."
    if typed.startswith(_REST_HIGH):
        return f"{quote(name)} needs a data line that rests high, which no Pi's SPI driver offers."
    meant = [each for each in known if bare(each) == typed] or [
        each for each in known if _is_slip_for(typed, bare(each))
    ]
    if len(meant) == 1:
        return f"{unknown} Did you mean {meant[0]!r}?"
    return f"{unknown} `ledd chips` lists the known ones, and a [chips.NAME] table adds another."
