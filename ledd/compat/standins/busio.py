"""Blinka's `busio`, but for an SPI bus that is opened only when it is used. The daemon has the LEDs' bus."""

from functools import cached_property
from typing import Any, Self

from _ledd_installed import installed


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return ["SPI", *(each for each in ("I2C", "UART") if hasattr(installed("busio"), each))]
    if name.startswith("__") or not hasattr(installed("busio"), name):
        raise AttributeError(f"busio has no {name} here: for more than LEDs, install Adafruit-Blinka")
    return getattr(installed("busio"), name)


class SPI:
    """To `neopixel_spi` it is the data pin, and to anything else Blinka's bus."""

    def __init__(self, clock: object, MOSI: object = None, MISO: object = None) -> None:
        self._pin, self._pins = MOSI, (clock, MOSI, MISO)

    @cached_property
    def _bus(self) -> Any:
        if not installed("busio"):
            raise RuntimeError("for more than LEDs on an SPI bus, install Adafruit-Blinka")
        return installed("busio").SPI(*self._pins)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._bus, name)

    def deinit(self) -> None:
        if "_bus" in vars(self):
            self._bus.deinit()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
