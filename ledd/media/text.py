"""Text as pixels. `font.txt` has a line for each character: the character, then its rows from the top."""

import pkgutil
import unicodedata
from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ledd.base.errors import LeddError
from ledd.media.playback import Timed

Glyph = NDArray[np.bool_]
LEAST_ROWS, ROWS = 7, 8
"""The eighth row is below the base line."""
MAX_CHARACTERS = 10_000
_ABOVE = {
    "\N{COMBINING GRAVE ACCENT}": "#.. .#.",
    "\N{COMBINING ACUTE ACCENT}": "..# .#.",
    "\N{COMBINING CIRCUMFLEX ACCENT}": ".#. #.#",
    "\N{COMBINING TILDE}": ".#.# #.#.",
    "\N{COMBINING MACRON}": "###",
    "\N{COMBINING BREVE}": "#..# .##.",
    "\N{COMBINING DOT ABOVE}": "#",
    "\N{COMBINING DIAERESIS}": "#.#",
    "\N{COMBINING RING ABOVE}": "## ##",
    "\N{COMBINING DOUBLE ACUTE ACCENT}": "#.# #.#",
    "\N{COMBINING CARON}": "#.# .#.",
}
_BELOW = {"\N{COMBINING CEDILLA}": 1, "\N{COMBINING COMMA BELOW}": 2, "\N{COMBINING OGONEK}": -1}
"""The column of the mark's one pixel."""
_ALIKE = str.maketrans(
    "\u2018\u2019\u201c\u201d\u201e\u2013\u2014\u2212\u2764\xd0\u03bc", '\'\'"""---♥Đµ', "\ufe0f"
)
_DOTLESS_I = "\N{LATIN SMALL LETTER DOTLESS I}"


def _parse(rows: str) -> Glyph:
    drawn = np.array([[mark == "#" for mark in row] for row in rows.split()])
    return np.pad(drawn, ((0, ROWS - len(drawn)), (0, 0)))


@cache
def _font() -> dict[str, Glyph]:
    lines = (pkgutil.get_data(__package__, "font.txt") or b"").decode().splitlines()
    return {line[0]: _parse(line[2:]) for line in lines} | {" ": _parse("..")}


def _lowered(glyph: Glyph) -> Glyph:
    """Return a tall letter at the height of a small one, to make room for a mark."""
    return (
        np.vstack([np.zeros_like(glyph[:2]), glyph[[0, 1, 3, 5, 6, 7]]]) if glyph[:2].any() else glyph.copy()
    )


def _accented(glyph: Glyph, mark: str, rows: int) -> Glyph:
    if mark in _BELOW:
        glyph = _lowered(glyph) if rows < ROWS else glyph.copy()
        glyph[-1, _BELOW[mark] % glyph.shape[1]] = True
    elif mark in _ABOVE:
        accent, glyph = _parse(_ABOVE[mark]), _lowered(glyph)
        glyph = np.pad(glyph, ((0, 0), (0, max(0, accent.shape[1] - glyph.shape[1]))))
        left = (glyph.shape[1] - accent.shape[1] + 1) // 2
        glyph[:, left : left + accent.shape[1]] |= accent
    return glyph


def _glyphs(character: str, rows: int) -> list[Glyph] | None:
    font, glyphs = _font(), list[Glyph]()
    parts = character if character in font else unicodedata.normalize("NFKD", character).translate(_ALIKE)
    if parts[:1] == "i" and parts[1:2] in _ABOVE:  # the accent takes the place of the dot
        parts = _DOTLESS_I + parts[1:]
    for part in parts:
        if part in font:
            glyphs.append(font[part])
        elif not unicodedata.combining(part):
            return None
        elif glyphs:
            glyphs[-1] = _accented(glyphs[-1], part, rows)
    return glyphs


def _narrow_digit(digit: str) -> Glyph:
    glyph = _font()[digit]
    if digit == "1":  # its first column is blank
        return glyph[:, 1:]
    return np.column_stack([glyph[:, 0], glyph[:, 1] | glyph[:, 2], glyph[:, 3]])


def draw(text: str, rows: int, narrow_digits: bool = False) -> tuple[Glyph, str]:
    """Return the text for a matrix of this height, and the characters that became question marks."""
    if rows < LEAST_ROWS:
        raise LeddError("bad_request", f"text needs a matrix of {LEAST_ROWS} rows or more, not {rows}.")
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    if not 0 < len(text) <= MAX_CHARACTERS:
        raise LeddError("bad_request", f"give from 1 to {MAX_CHARACTERS:,} characters, not {len(text):,}.")
    known = {character: _glyphs(character, rows) for character in text}
    if narrow_digits:
        known |= {digit: [_narrow_digit(digit)] for digit in "0123456789"}
    columns = []
    for character in text:
        glyphs = known[character]
        for glyph in [_font()["?"]] if glyphs is None else glyphs:
            if rows < ROWS and glyph[-1].any():  # there is no room below the base line
                lit_rows = glyph.any(axis=1)
                dropped_row = 3 if lit_rows.all() else int(lit_rows.argmin())
                glyph = np.delete(glyph, dropped_row, 0)
            columns += [glyph[: min(rows, ROWS)], np.zeros((min(rows, ROWS), 1), bool)]
    scale = max(1, rows // ROWS)
    drawn = np.hstack([np.zeros((min(rows, ROWS), 0), bool), *columns[:-1]]).repeat(scale, 0).repeat(scale, 1)
    spare = rows - len(drawn)
    missing = "".join(character for character, glyphs in known.items() if glyphs is None)
    return np.pad(drawn, (((spare + 1) // 2, spare // 2), (0, 0))), missing


def paint(drawn: Glyph, color: bytes) -> bytes:
    return (drawn[..., None] * np.frombuffer(color, np.uint8)).tobytes()


def scroll(drawn: Glyph, width: int, color: bytes, speed: float) -> Iterator[Timed]:
    """Yield the frames in which the text comes in at the right and goes out at the left."""
    band = np.pad(drawn, ((0, 0), (width, width)))
    step_s = 1 / (20 * speed * max(1, len(drawn) // ROWS))
    for left in range(1, band.shape[1] - width + 1):
        yield Timed(paint(band[:, left : left + width], color), step_s)
