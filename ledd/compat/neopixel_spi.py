"""The interface of Adafruit's `neopixel_spi` 1."""

from collections.abc import Sequence

from ledd.compat.neopixel import GRB, GRBW, RGB, RGBW, NeoPixel

__all__ = ["GRB", "GRBW", "RGB", "RGBW", "NeoPixel_SPI"]


class NeoPixel_SPI(NeoPixel):
    """The clock, the reset time and the bit patterns are the daemon's business, and are ignored."""

    def __init__(
        self,
        spi: object,
        n: int,
        *,
        bpp: int = 3,
        brightness: float = 1.0,
        auto_write: bool = True,
        pixel_order: str | Sequence[int] | None = None,
        frequency: int = 6_400_000,
        reset_time: float = 80e-6,
        bit0: int = 0xC0,
        bit1: int = 0xF0,
    ) -> None:
        super().__init__(
            spi, n, bpp=bpp, brightness=brightness, auto_write=auto_write, pixel_order=pixel_order
        )

    def deinit(self) -> None:
        """Go dark. The bus is not this object's, so it can still draw afterwards."""
        self.fill(0)
        self.show()
