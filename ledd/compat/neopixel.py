"""The interface of Adafruit's `neopixel` 6."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Self

from ledd.compat._output import Output

__all__ = ["BGR", "GRB", "GRBW", "RGB", "RGBW", "NeoPixel"]
RGB, GRB, BGR, RGBW, GRBW = "RGB", "GRB", "BGR", "RGBW", "GRBW"


class _Levels(list[int]):
    """The original gives a list on a Pi and a tuple on a microcontroller, and scripts compare with either."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class NeoPixel:
    """A stand-in for Adafruit's class of this name. Its private names stay out of a subclass's way."""

    def __init__(
        self,
        pin: object,
        n: int,
        *,
        bpp: int = 3,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str | Sequence[int] | None = None,
        target: str | None = None,
    ) -> None:
        order = pixel_order or (GRB if bpp == 3 else GRBW)
        self.byteorder = order if isinstance(order, str) else "".join(RGBW[place] for place in order)
        if sorted(self.byteorder) not in (sorted(RGB), sorted(RGBW)):
            raise ValueError(f"pixel_order must be such as GRB or GRBW, not {self.byteorder!r}")
        self.bpp = len(self.byteorder)
        self.n = n
        self.pin = pin
        self.__pixels = [bytes(self.bpp)] * n
        self.__output = Output(pin, target)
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
        self.__output.show(lambda: b"".join(self.__pixels).translate(self.__table), self.byteorder.lower())

    def write(self) -> None:
        self.show()

    def fill(self, color: Any) -> None:
        self.__pixels = [self.__levels(color)] * self.n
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
            return [_Levels(pixel) for pixel in self.__pixels[where]]
        return _Levels(self.__pixels[where])

    def __setitem__(self, where: int | slice, value: Any) -> None:
        if isinstance(where, slice):
            single = isinstance(value, Integral) or (
                isinstance(value, tuple) and len(value) in (3, 4) and isinstance(value[0], Real)
            )
            for place, led in enumerate(range(self.n)[where]):
                self.__pixels[led] = self.__levels(value if single else value[place])
        else:
            self.__pixels[where] = self.__levels(value)
        self.__changed()

    def __changed(self) -> None:
        if self.auto_write:
            self.show()

    def __levels(self, color: Any) -> bytes:
        if isinstance(color, Integral):
            color = (int(color) >> 16, int(color) >> 8 & 0xFF, int(color) & 0xFF)
        levels = tuple(color)
        if len(levels) not in (3, 4):
            raise ValueError(f"a colour has 3 or 4 levels, not {len(levels)}")
        if len(levels) > self.bpp:  # the original shows black
            return bytes(self.bpp)
        if len(levels) < self.bpp:  # a grey goes to the white LED
            levels = (0, 0, 0, levels[0]) if len(set(levels)) == 1 else (*levels, 0)
        return bytes(map(int, levels))
