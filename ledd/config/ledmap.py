"""Read a map of LEDs: a list in the config, or one of WLED's ledmap files as people save them."""

import json
import re
import stat
from pathlib import Path
from typing import Any, NamedTuple

from ledd.base.errors import quote
from ledd.config.schema import MAX_LEDS
from ledd.config.text import decode_text

HOLE = -1
MAX_FILE_BYTES = 2 << 20
_FORM = 'A ledmap looks like {"map": [0, 1, -1, 2]}'
# An unclosed string or comment matches too. Otherwise the search would scan to the end from each opening.
_TEXT = r'"(?:[^"\\]|\\.)*+"?+'
# What JSON lacks and people add: comments, code fences, and odd spaces.
_EXTRAS = re.compile(rf"({_TEXT})|//[^\n]*|/\*.*?(?:\*/|\Z)|```\w*|[\x1a\xa0\ufeff]", re.DOTALL)
# What WLED overlooks: no comma before a key, zeros before a number, and a comma before the end.
_SLIPS = re.compile(
    rf"(?P<before_key>{_TEXT}|[0-9\]}}el])(?=\s*+{_TEXT}\s*+:)|(?P<text>{_TEXT})|(?<![\w.])0+(?=[0-9])|,(?=\s*+[\]}}])"
)


class Ledmap(NamedTuple):
    """For each pixel its LED, or HOLE. With a width, the pixels are a matrix's, row by row."""

    leds: tuple[int, ...]
    width: int | None = None
    padding: int = 0
    """How many of the last holes were added to fill the matrix."""


def _whole(value: Any) -> int | None:
    if isinstance(value, str) and re.fullmatch(r"\s*-?[0-9]{1,9}\s*", value):
        return int(value)
    return int(value) if type(value) in (int, float) and abs(value) < 1e9 and not value % 1 else None


def parse_leds(values: Any, from_file: bool = False) -> tuple[int, ...]:
    """Raises ValueError, which names the place of a wrong entry. To WLED, any negative number is a hole."""
    if not isinstance(values, list) or not 0 < len(values) <= MAX_LEDS:
        raise ValueError(f"the map must be a list of 1 to {MAX_LEDS:,} LED numbers, not {quote(values)}")
    leds = []
    for at, value in enumerate(values):
        if (led := _whole(value)) is None or (led < HOLE and not from_file):
            raise ValueError(
                f"map[{at}] must be an LED's number from 0, or -1 for a hole, not {quote(value)}"
            )
        leds.append(max(led, HOLE))
    return tuple(leds)


def _mended(slip: re.Match[str]) -> str:
    return f"{slip['before_key']}," if slip["before_key"] else slip["text"] or ""


def parse_ledmap(raw: bytes) -> Ledmap:
    """Raises ValueError."""
    text = re.sub(r"\r\n?", "\n", decode_text(raw)[0]).replace("\u201c", '"').replace("\u201d", '"')
    try:
        content = json.loads(
            _SLIPS.sub(_mended, _EXTRAS.sub(lambda match: match[1] or " ", text)), strict=False
        )
    except (ValueError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON: {error}. {_FORM}") from None
    fields = (
        {key.strip().lower(): value for key, value in content.items()}
        if isinstance(content, dict)
        else {"map": content}
    )
    if "map" not in fields:
        raise ValueError(f'it has no "map". {_FORM}')
    leds = parse_leds(fields["map"], from_file=True)
    if isinstance(content, list) and max(leds) == 1 and leds.count(1) > 2:
        raise ValueError(f"it is one of WLED's gap files, which has no LED numbers. {_FORM}")
    sizes = {key: _whole(fields[key]) for key in ("width", "height") if key in fields}
    for key, size in sizes.items():
        if not size or not 0 < size <= MAX_LEDS:
            raise ValueError(f"{key} must be a whole number from 1 to {MAX_LEDS:,}, not {quote(fields[key])}")
    if not sizes:
        return Ledmap(leds)
    width = sizes.get("width") or -(-len(leds) // (sizes["height"] or 1))
    height = sizes.get("height") or -(-len(leds) // width)
    if not len(leds) <= width * height <= MAX_LEDS:
        raise ValueError(f"{width} x {height} does not suit its {len(leds)} entries. Check width and height")
    padding = width * height - len(leds)
    return Ledmap(leds + (HOLE,) * padding, width, padding)


def read_ledmap(path: Path) -> Ledmap:
    """Raises ValueError, which names the file."""
    try:
        about = path.stat()
        if not stat.S_ISREG(about.st_mode) or about.st_size > MAX_FILE_BYTES:
            raise ValueError("it must be a file of at most 2 MiB")
        return parse_ledmap(path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}. Put it beside the config.") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}.") from None
