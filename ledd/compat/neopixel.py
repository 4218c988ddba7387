"""The interface of Adafruit's `neopixel` 6."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, Self

from ledd.compat._output import Output

RGB, GRB, BGR, RGBW, GRBW = "RGB", "GRB", "BGR", "RGBW", "GRBW"


class _Levels(list[int]):
    """The original gives a list on a Pi and a tuple on a microcontroller, and scripts compare with either."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class NeoPixel:
    """A stand-in for Adafruit's class of this name."""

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
        self.bpp = len(self.byteorder)
        self.n = n
        self.pin = pin
        self._pixels = [bytes(self.bpp)] * n
        self._output = Output(pin, n, target)
        self.auto_write = False
        self.brightness = brightness
        self.auto_write = auto_write

    @property
    def brightness(self) -> float:
        return self._brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._brightness = min(1.0, max(0.0, value))
        self._table = bytes(int(level * self._brightness) for level in range(256))
        self._changed()

    def show(self) -> None:
        self._output.show(b"".join(self._pixels).translate(self._table), self.bpp)

    def write(self) -> None:
        self.show()

    def fill(self, color: Any) -> None:
        self._pixels = [self._levels(color)] * self.n
        self._changed()

    def deinit(self) -> None:
        self._pixels = [bytes(self.bpp)] * self.n
        self.show()
        self._output.close()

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
            return [_Levels(pixel) for pixel in self._pixels[where]]
        return _Levels(self._pixels[where])

    def __setitem__(self, where: int | slice, value: Any) -> None:
        if isinstance(where, slice):
            single = isinstance(value, Integral) or (
                isinstance(value, tuple) and len(value) in (3, 4) and isinstance(value[0], Real)
            )
            for place, led in enumerate(range(self.n)[where]):
                self._pixels[led] = self._levels(value if single else value[place])
        else:
            self._pixels[where] = self._levels(value)
        self._changed()

    def _changed(self) -> None:
        if self.auto_write:
            self.show()

    def _levels(self, color: Any) -> bytes:
        levels = (
            (int(color) & 0xFFFFFF).to_bytes(3) if isinstance(color, Integral) else bytes(map(int, color))
        )
        if len(levels) not in (3, 4):
            raise ValueError(f"a colour has 3 or 4 levels, not {len(levels)}")
        if self.bpp == 4 and len(levels) == 3:  # a grey goes to the white LED
            return bytes(3) + levels[:1] if len(set(levels)) == 1 else levels + b"\0"
        return levels[: self.bpp]
