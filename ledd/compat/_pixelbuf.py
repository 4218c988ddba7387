"""The sequence of pixels that Adafruit's libraries share."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any, Self

from ledd.compat._output import Output


def split(color: Any) -> tuple[Any, ...]:
    """Return the 3 or 4 parts of a colour, which may be the number 0xRRGGBB."""
    if isinstance(color, Integral):
        return int(color) >> 16, int(color) >> 8 & 0xFF, int(color) & 0xFF
    parts = tuple(color)
    if len(parts) not in (3, 4):
        raise ValueError(f"a colour has 3 or 4 levels, not {len(parts)}")
    return parts


class PixelFormat:
    """Keeps a pixel as its RGB or RGBW levels. `order` is the one in which the library would send them."""

    def __init__(self, order: str) -> None:
        self.order = order.lower()

    def pack(self, color: Any) -> bytes:
        levels, channels = split(color), len(self.order)
        if len(levels) > channels:  # the original shows black
            return bytes(channels)
        if len(levels) < channels:  # a grey goes to the white LED
            levels = (0, 0, 0, levels[0]) if len(set(levels)) == 1 else (*levels, 0)
        return bytes(map(int, levels))

    def unpack(self, pixel: bytes) -> Iterable[float]:
        return pixel

    def levels(self, pixels: list[bytes], table: bytes) -> bytes:
        """Return the frame, with each level looked up in the brightness table."""
        return b"".join(pixels).translate(table)


class _Levels(list[float]):
    """The original gives a list on a Pi and a tuple on a microcontroller, and scripts compare with either."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class PixelBuf:
    """A sequence of pixels. Its private names are mangled, so that a script's subclass cannot clash."""

    def __init__(
        self, output: Output, format: PixelFormat, n: int, brightness: float, auto_write: bool
    ) -> None:
        self.n = n
        self.__output, self.__format = output, format
        self.__pixels = [format.pack(0)] * n
        self._brightness, self.__table = 1.0, bytes(range(256))
        self.auto_write = False
        self.brightness = brightness
        self.auto_write = auto_write

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        value = min(1.0, max(0.0, value))
        if abs(value - self._brightness) >= 0.001:
            self._brightness, self.__table = value, bytes(int(level * value) for level in range(256))
            self.__changed()

    def show(self) -> None:
        self.__output.show(lambda: self.__format.levels(self.__pixels, self.__table), self.__format.order)

    def write(self) -> None:
        self.show()

    def fill(self, color: Any) -> None:
        self.__pixels = [self.__format.pack(color)] * self.n
        self.__changed()

    def deinit(self) -> None:
        self.fill(0)
        self.show()
        self.__output.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def __len__(self) -> int:
        return self.n

    def __repr__(self) -> str:
        return repr(self[:])

    def __getitem__(self, where: int | slice) -> Any:
        if isinstance(where, slice):
            return [_Levels(self.__format.unpack(pixel)) for pixel in self.__pixels[where]]
        return _Levels(self.__format.unpack(self.__pixels[where]))

    def __setitem__(self, where: int | slice, value: Any) -> None:
        if isinstance(where, slice):
            single = isinstance(value, Integral) or (
                isinstance(value, tuple) and len(value) in (3, 4) and isinstance(value[0], Real)
            )
            for place, led in enumerate(range(self.n)[where]):
                self.__pixels[led] = self.__format.pack(value if single else value[place])
        else:
            self.__pixels[where] = self.__format.pack(value)
        self.__changed()

    def __changed(self) -> None:
        if self.auto_write:
            self.show()
