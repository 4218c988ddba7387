"""Blinka's `digitalio` where that works. Elsewhere, just enough to name a pin for `neopixel_write`."""

import sys
from types import SimpleNamespace
from typing import Any

from _ledd_installed import installed

__all__ = ["DigitalInOut", "Direction"]


class _DataPin:
    def __init__(self, pin: object) -> None:
        self._pin, self.direction = pin, None

    def switch_to_output(self, value: bool = False) -> None:
        """Do nothing: the daemon drives the data pin."""

    deinit = switch_to_output

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"a pin has no {name} here: for more than LEDs, install Adafruit-Blinka on a Pi")

    def __setattr__(self, name: str, value: object) -> None:
        if name not in ("_pin", "direction"):
            self.__getattr__(name)
        super().__setattr__(name, value)


if getattr(installed("digitalio"), "Pin", None):
    sys.modules[__name__] = installed("digitalio")
else:
    DigitalInOut, Direction = _DataPin, SimpleNamespace(OUTPUT="output")
