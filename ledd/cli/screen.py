"""Draw pixels in the terminal, in place."""

import shutil
import sys
from collections.abc import Sequence
from typing import Self

FPS = 30
_UNLIT = "\x1b[38;2;70;70;70m"


def _cell(pixel: Sequence[int], wide: bool) -> str:
    if not any(pixel):
        return _UNLIT + ("· " if wide else "·")
    red, green, blue = (min(255, level + sum(pixel[3:])) for level in pixel[:3])
    return f"\x1b[38;2;{red};{green};{blue}m" + ("██" if wide else "█")


def pixel_lines(pixels: Sequence[Sequence[int]], columns: int, width: int | None = None) -> list[str]:
    """A strip wraps at the terminal's edge. A matrix of `width` keeps its rows, and is cut at the edge."""
    wide = width is not None and 2 * width <= columns
    step = width or columns
    return [
        "".join(_cell(pixel, wide) for pixel in pixels[start : start + min(step, columns)]) + "\x1b[0m"
        for start in range(0, len(pixels), step)
    ]


def hex_text(pixels: Sequence[Sequence[int]], width: int | None) -> str:
    """A line for a strip; for a matrix, a line for each row and then an empty one."""
    words = [bytes(pixel).hex() for pixel in pixels]
    if width is None:
        return " ".join(words)
    return "".join(" ".join(words[start : start + width]) + "\n" for start in range(0, len(words), width))


class Screen:
    def __init__(self) -> None:
        self.live = sys.stdout.isatty()
        self._height = 0

    def draw(
        self,
        caption: Sequence[str],
        pixels: Sequence[Sequence[int]],
        width: int | None = None,
        below: Sequence[str] = (),
    ) -> None:
        columns, rows = shutil.get_terminal_size()
        lines = [line[: columns - 1] for line in caption] + pixel_lines(pixels, max(1, columns - 1), width)
        lines = [*lines, *below][: max(1, rows - 1)]
        home = f"\x1b[{self._height}F" if self._height else "\x1b[?25l"
        sys.stdout.write(home + "".join(f"{line}\x1b[K\n" for line in lines) + "\x1b[J")
        sys.stdout.flush()
        self._height = len(lines)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._height:
            print("\x1b[?25h", end="", flush=True)
