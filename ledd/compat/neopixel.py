"""The interface of Adafruit's `neopixel` 6."""

from collections.abc import Sequence

from ledd.compat._output import Output
from ledd.compat._pixelbuf import PixelBuf, PixelFormat

__all__ = ["BGR", "GRB", "GRBW", "RGB", "RGBW", "NeoPixel"]
RGB, GRB, BGR, RGBW, GRBW = "RGB", "GRB", "BGR", "RGBW", "GRBW"


class NeoPixel(PixelBuf):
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
        if sorted(self.byteorder) not in (sorted(RGB), sorted(RGBW)):
            raise ValueError(f"pixel_order must be such as GRB or GRBW, not {self.byteorder!r}")
        self.bpp = len(self.byteorder)
        self.pin = pin
        super().__init__(Output(pin, target), PixelFormat(self.byteorder), n, brightness, auto_write)
