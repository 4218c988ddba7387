"""The interface of `blinkt` 0.1."""

import atexit
from functools import cache

from ledd.compat._apa102 import FULL, dimmed, five_bits
from ledd.compat._output import Output

__all__ = ["BRIGHTNESS", "CLK", "DAT", "NUM_PIXELS", "clear", "get_pixel", "pixels", "set_all"]
__all__ += ["set_brightness", "set_clear_on_exit", "set_pixel", "show"]
__version__ = "0.1.2"

DAT, CLK, NUM_PIXELS, BRIGHTNESS = 23, 24, 8, 7
pixels = [[0, 0, 0, BRIGHTNESS] for _ in range(NUM_PIXELS)]
_clear_on_exit = True


def set_pixel(x: int, r: float, g: float, b: float, brightness: float | None = None) -> None:
    """Set a colour. Without a brightness, the pixel keeps its own."""
    levels = [int(level) & 0xFF for level in (r, g, b)]
    pixels[x] = [*levels, pixels[x][3] if brightness is None else five_bits(brightness)]


def set_all(r: float, g: float, b: float, brightness: float | None = None) -> None:
    for led in range(NUM_PIXELS):
        set_pixel(led, r, g, b, brightness)


def get_pixel(x: int) -> tuple[float, ...]:
    *levels, brightness = pixels[x]
    return *levels, round(brightness / FULL, 3)


def set_brightness(brightness: float) -> None:
    if not 0 <= brightness <= 1:
        raise ValueError(f"brightness must be from 0 to 1, not {brightness}")
    for pixel in pixels:
        pixel[3] = five_bits(brightness)


def clear() -> None:
    set_all(0, 0, 0)


def show() -> None:
    _output().show(lambda: b"".join(dimmed(pixel[:3], pixel[3]) for pixel in pixels), "bgr")


def set_clear_on_exit(value: bool = True) -> None:
    global _clear_on_exit
    _clear_on_exit = value


@cache
def _output() -> Output:
    """Connect at the first `show`, so a script that never draws does not go dark at its exit either."""
    output = Output(DAT, None)
    atexit.register(_exit)
    return output


def _exit() -> None:
    if _clear_on_exit:
        clear()
        show()
