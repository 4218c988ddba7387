"""The interface of `rpi_ws281x` 5."""

from collections.abc import Iterator, Sequence
from operator import index
from typing import Any, Self

from ledd.compat import ws
from ledd.compat._output import Output
from ledd.compat.ws import *  # noqa: F403 (the original has them at the top too)


def _byte(shift: int) -> property:
    return property(lambda color: color >> shift & 0xFF)


class RGBW(int):
    """A colour as the number 0xWWRRGGBB."""

    def __new__(cls, r: int, g: int | None = None, b: int | None = None, w: int | None = None) -> Self:
        if g is None or b is None:
            return super().__new__(cls, r)
        return super().__new__(cls, index(w or 0) << 24 | index(r) << 16 | index(g) << 8 | index(b))

    w, r, g, b = _byte(24), _byte(16), _byte(8), _byte(0)


def Color(red: int, green: int, blue: int, white: int = 0) -> RGBW:
    return RGBW(red, green, blue, white)


class PixelStrip:
    """The pin, frequency, DMA channel and inversion are the daemon's business, and are ignored."""

    def __init__(
        self,
        num: int,
        pin: int,
        freq_hz: int = 800_000,
        dma: int = 10,
        invert: bool = False,
        brightness: int = 255,
        channel: int = 0,
        strip_type: int | list[int] | None = None,
        gamma: Sequence[int] | None = None,
        *,
        target: str | None = None,
    ) -> None:
        if isinstance(strip_type, list):  # early releases had gamma in this place
            strip_type, gamma = None, strip_type
        self.size = num
        self._where = (pin, num, target)
        self._channels = 4 if (strip_type or 0) & ws.SK6812_SHIFT_WMASK else 3
        self._colors = [0] * num
        self._output: Output | None = None
        self.setBrightness(brightness)
        self.setGamma(gamma)

    def begin(self) -> None:
        self._output = self._output or Output(*self._where)

    def show(self) -> None:
        if self._output is None:
            raise RuntimeError("call begin() before show()")
        table = bytes(
            (self._gamma or range(256))[level * (self._brightness + 1) >> 8] for level in range(256)
        )
        packed = b"".join([color.to_bytes(4) for color in self._colors]).translate(table)
        data = bytearray(self.size * self._channels)
        for place, byte in enumerate((1, 2, 3, 0)[: self._channels]):
            data[place :: self._channels] = packed[byte::4]
        self._output.show(bytes(data), self._channels, 1 if self._gamma else None)

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[int]:
        return iter(self._colors)

    def __getitem__(self, pos: int | slice) -> Any:
        return self._colors[pos]

    def __setitem__(self, pos: int | slice, color: int) -> None:
        """Set a pixel, or a slice to one colour. Scripts rely on an index past the end being ignored."""
        for led in range(self.size)[pos] if isinstance(pos, slice) else [pos]:
            if 0 <= led < self.size:
                self._colors[led] = index(color) & 0xFFFFFFFF

    def setPixelColor(self, n: int, color: int) -> None:
        self[n] = color

    def setPixelColorRGB(self, n: int, red: int, green: int, blue: int, white: int = 0) -> None:
        self[n] = Color(red, green, blue, white)

    def getPixelColor(self, n: int) -> RGBW:
        return RGBW(self._colors[n] if 0 <= n < self.size else 0)

    getPixelColorRGB = getPixelColorRGBW = getPixelColor

    def getPixels(self) -> list[int]:
        return list(self._colors)

    def numPixels(self) -> int:
        return self.size

    def getBrightness(self) -> int:
        return self._brightness

    def setBrightness(self, brightness: int) -> None:
        if not 0 <= index(brightness) <= 255:
            raise OverflowError(f"brightness must be from 0 to 255, not {brightness}")
        self._brightness = index(brightness)

    def setGamma(self, gamma: Sequence[int] | None) -> None:
        """Set a table of 256 levels, which takes the place of the strip's own gamma."""
        self._gamma = list(gamma) if gamma is not None and len(gamma) == 256 else None

    def _cleanup(self) -> None:
        if self._output:
            self._output.close()
            self._output = None


class Adafruit_NeoPixel(PixelStrip):
    pass
