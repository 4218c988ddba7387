"""The interface of `adafruit_dotstar` 2."""

from collections.abc import Iterable
from typing import Any

from ledd.compat._apa102 import FULL, dimmed, five_bits
from ledd.compat._output import Output
from ledd.compat._pixelbuf import PixelBuf, PixelFormat, split

__all__ = ["BGR", "BRG", "GBR", "GRB", "RBG", "RGB", "DotStar"]
BGR, BRG, GBR, GRB, RBG, RGB = _ORDERS = "PBGR", "PBRG", "PGBR", "PGRB", "PRBG", "PRGB"


class _WithBrightness(PixelFormat):
    """A colour's fourth part is the pixel's own brightness, from 0 to 1."""

    def pack(self, color: Any) -> bytes:
        red, green, blue, share = (*split(color), 1)[:4]
        return bytes((int(red), int(green), int(blue), five_bits(share)))

    def unpack(self, pixel: bytes) -> Iterable[float]:
        return *pixel[:3], pixel[3] / FULL

    def levels(self, pixels: list[bytes], table: bytes) -> bytes:
        return b"".join(dimmed(pixel[:3].translate(table), pixel[3]) for pixel in pixels)


class DotStar(PixelBuf):
    """The clock's pin and rate are the daemon's business, and are ignored."""

    def __init__(
        self,
        clock: object,
        data: object,
        n: int,
        *,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str = BGR,
        baudrate: int = 4_000_000,
    ) -> None:
        if pixel_order not in _ORDERS:
            raise ValueError(f"pixel_order must be such as adafruit_dotstar.BGR, not {pixel_order!r}")
        self.byteorder, self.bpp = pixel_order, len(pixel_order)
        super().__init__(Output(data, None), _WithBrightness(pixel_order[1:]), n, brightness, auto_write)
