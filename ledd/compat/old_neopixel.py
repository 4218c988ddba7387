"""The interface of the `neopixel.py` that came with early releases of `rpi_ws281x`."""

from typing import Any

from ledd.compat import ws
from ledd.compat.rpi_ws281x import Color, PixelStrip

__all__ = ["Adafruit_NeoPixel", "Color", "ws"]


class Adafruit_NeoPixel(PixelStrip):
    """The original had no indexes and no length, so subclasses build their own on these methods."""

    def __init__(
        self,
        num: int,
        pin: int,
        freq_hz: int = 800_000,
        dma: int = 10,
        invert: bool = False,
        brightness: int = 255,
        channel: int = 0,
        strip_type: int | list[int] | None = ws.WS2811_STRIP_RGB,
        *newer: Any,
        **keywords: Any,
    ) -> None:
        super().__init__(num, pin, freq_hz, dma, invert, brightness, channel, strip_type, *newer, **keywords)

    def setPixelColor(self, n: int, color: Any) -> None:
        PixelStrip.__setitem__(self, n, color)

    def getPixels(self) -> Any:
        return self._led_data

    def numPixels(self) -> int:
        return self._channel.count
