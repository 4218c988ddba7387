"""Pins by name. Where Blinka's own `board` works, a script gets its pins, for buttons and sensors."""

import re
from functools import cache
from typing import Any, NamedTuple

from _ledd_installed import installed

_NAMED = {
    "SDA": 2,
    "SCL": 3,
    "CE1": 7,
    "CE0": 8,
    "MISO": 9,
    "MOSI": 10,
    "SCLK": 11,
    "SCK": 11,
    "NEOPIXEL": 18,
}
_NAMED |= {"TX": 14, "TXD": 14, "RX": 15, "RXD": 15, "MISO_1": 19, "MOSI_1": 20, "SCLK_1": 21, "SCK_1": 21}


class _Pin(NamedTuple):
    id: int


@cache
def SPI() -> Any:
    import busio

    return busio.SPI(*map(__getattr__, ("SCLK", "MOSI", "MISO")))


def __getattr__(name: str) -> object:
    if name == "__all__":
        theirs = [
            each for each in dir(installed("board")) if each.isupper() and getattr(installed("board"), each)
        ]
        return list({*theirs, *_NAMED, "SPI", *(f"D{gpio}" for gpio in range(28))})
    if not name.startswith("__") and getattr(installed("board"), name, None) is not None:
        return getattr(installed("board"), name)
    if name in _NAMED or re.fullmatch(r"D[0-9]+", name):
        return _Pin(_NAMED.get(name) or int(name[1:]))
    raise AttributeError(f"board has no {name} here: for more than pin names, install Adafruit-Blinka")
