"""The interface of `rpi_ws281x` 5, with the `_led_data` of its older releases."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import index
from typing import Any, Self

from ledd.compat import ws
from ledd.compat._channel import Channel
from ledd.compat.ws import *  # noqa: F403 (the original has them at the top too)

__all__ = ["RGBW", "Adafruit_NeoPixel", "Color", "PixelStrip", "ws"]
__all__ += ws.__all__


def _byte(shift: int) -> property:
    return property(lambda color: color >> shift & 0xFF)


class RGBW(int):
    """A colour as the number 0xWWRRGGBB."""

    def __new__(cls, r: int, g: int | None = None, b: int | None = None, w: int | None = None) -> Self:
        return int.__new__(cls, r if g is None or b is None else Color(r, g, b, w or 0))

    w, r, g, b = _byte(24), _byte(16), _byte(8), _byte(0)


def Color(red: int, green: int, blue: int, white: int = 0) -> RGBW:
    return int.__new__(RGBW, index(white or 0) << 24 | index(red) << 16 | index(green) << 8 | index(blue))


def _read(channel: Channel, pos: int | slice) -> int | list[int]:
    if isinstance(pos, slice):
        return channel.leds[pos].tolist()
    return channel.leds[pos] if pos < 0 else channel.get(pos)


class _LedData:
    """A live view of a channel's colours. A slice takes one for each LED."""

    def __init__(self, channel: Channel) -> None:
        self.channel, self.size = channel, channel.count

    def __len__(self) -> int:
        return self.channel.count

    def __iter__(self) -> Iterator[int]:
        return iter(self.channel.leds)

    def __getitem__(self, pos: int | slice) -> Any:
        return _read(self.channel, pos)

    def __setitem__(self, pos: int | slice, value: Any) -> None:
        if isinstance(pos, slice):
            for place, led in enumerate(range(self.size)[pos]):
                self.channel.set(led, value[place])
        else:
            self.channel.set(pos, value)


class PixelStrip:
    """The frequency and the DMA channel are the daemon's business, and are ignored."""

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
        self._leds = ws.new_ws2811_t()
        self._leds.freq, self._leds.dmanum = freq_hz, dma
        self._channel = own = self._leds.channels[channel]
        own.count, own.gpionum, own.invert, own.brightness = num, pin, int(invert), brightness
        own.strip_type, own.target = ws.WS2811_STRIP_GRB if strip_type is None else strip_type, target
        PixelStrip.setGamma(self, gamma)

    @cached_property
    def _led_data(self) -> _LedData:
        return _LedData(self._channel)

    def begin(self) -> None:
        ws.ws2811_init(self._leds)

    def show(self) -> None:
        ws.ws2811_render(self._leds)

    def __len__(self) -> int:
        return self._channel.count

    def __iter__(self) -> Iterator[int]:
        return iter(self._channel.leds)

    def __getitem__(self, pos: int | slice) -> Any:
        return _read(self._channel, pos)

    def __setitem__(self, pos: int | slice, value: Any) -> None:
        """Set a pixel. A slice takes one colour, as in release 5, or one for each LED, as in 4."""
        if isinstance(pos, slice):
            colors = value if hasattr(value, "__len__") else [value] * self._channel.count
            _LedData(self._channel)[pos] = colors
        else:
            self._channel.set(pos, value)

    def setPixelColor(self, n: int, color: int) -> None:
        self[n] = color

    def setPixelColorRGB(self, n: int, red: int, green: int, blue: int, white: int = 0) -> None:
        self.setPixelColor(n, Color(red, green, blue, white))

    def getPixelColor(self, n: int | slice) -> Any:
        return self._channel.leds[n].tolist() if isinstance(n, slice) else RGBW(self._channel.get(n))

    getPixelColorRGB = getPixelColorRGBW = getPixelColor

    def getPixels(self) -> Any:
        """Return a copy, as release 5 does. Scripts keep one to bring a picture back."""
        return list(self._channel.leds)

    def numPixels(self) -> int:
        return len(self)

    def getBrightness(self) -> int:
        return self._channel.brightness

    def setBrightness(self, brightness: int) -> None:
        self._channel.brightness = brightness

    def setGamma(self, gamma: Sequence[int] | None) -> None:
        """Set a table of 256 levels, which takes the place of the strip's own gamma."""
        if gamma is not None and len(gamma) == 256:
            self._channel.gamma = list(gamma)

    def _cleanup(self) -> None:
        ws.ws2811_fini(self._leds)


class Adafruit_NeoPixel(PixelStrip):
    pass
