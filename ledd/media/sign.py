"""Text that stands still: broken into lines, centred, and as large as the matrix allows."""

from collections.abc import Iterable

import numpy as np

from ledd.base.errors import LeddError, quote
from ledd.media.text import LEAST_ROWS, ROWS, Glyph, draw


class Sign:
    """Lays out texts for one matrix, all in the largest letters in which each of `texts` fits."""

    def __init__(self, width: int, height: int, texts: Iterable[str], fix: str) -> None:
        """`fix` ends the message that refuses a text."""
        self._width, self._height = width, height
        self._scale = max(1, height // ROWS)
        self._narrow_digits = False
        self.missing = ""
        """The characters that become question marks."""
        for text in dict.fromkeys(texts):
            self.missing += "".join(
                each for each in draw(text, min(height, ROWS))[1] if each not in self.missing
            )
            while not self._fits(block := self._block(text)):
                if self._scale > 1:
                    self._scale -= 1
                elif not self._narrow_digits:
                    self._narrow_digits = True
                else:
                    raise LeddError(
                        "bad_request",
                        f"{quote(text)} needs {block.shape[1]} by {len(block)} pixels, "
                        f"and the matrix has {width} by {height}. {fix}",
                    )

    def draw(self, text: str) -> Glyph:
        """Return the whole matrix. A text that was not foreseen may be cut off."""
        block = self._block(text)[: self._height, : self._width]
        spare = self._height - len(block)
        return np.pad(_centred(block, self._width), (((spare + 1) // 2, spare // 2), (0, 0)))

    def _fits(self, block: Glyph) -> bool:
        return len(block) <= self._height and block.shape[1] <= self._width

    def _block(self, text: str) -> Glyph:
        lines = [self._line(line) for line in self._wrapped(text)]
        width = max(line.shape[1] for line in lines)
        block = np.vstack([_centred(line, width) for line in lines])
        return block.repeat(self._scale, 0).repeat(self._scale, 1)

    def _line(self, text: str) -> Glyph:
        return draw(text, LEAST_ROWS if self._height < ROWS else ROWS, self._narrow_digits)[0]

    def _wrapped(self, text: str) -> list[str]:
        """Break at each newline, and at spaces, while the matrix has room for another line."""
        room = self._height // (ROWS * self._scale)
        lines: list[str] = []
        for paragraph in text.splitlines():
            for number, word in enumerate(paragraph.split()):
                if lines and (len(lines) >= room or (number and self._has_room(f"{lines[-1]} {word}"))):
                    lines[-1] += f" {word}"
                else:
                    lines.append(word)
        return lines

    def _has_room(self, line: str) -> bool:
        return bool(self._line(line).shape[1] * self._scale <= self._width)


def _centred(drawn: Glyph, width: int) -> Glyph:
    spare = width - drawn.shape[1]
    return np.pad(drawn, ((0, 0), (spare // 2, (spare + 1) // 2)))
