"""Colours as people write them."""

import re

import webcolors

from ledd.base.errors import quote, suggest
from ledd.values import srgb
from ledd.values.temperature import MAX_KELVIN, MIN_KELVIN, Temperature, die_mix

Color = tuple[int, int, int, int]

_FORMS = "a CSS name, #rrggbb, #rrggbbww, a temperature such as 2700K, or 3 or 4 whole numbers from 0 to 255"
_LONG_HEX = re.compile(r"(?:#|0x)?((?:[0-9a-f]{2}){3,4})")
# Without a mark, three digits are more likely one level, or a slip, than a colour.
_SHORT_HEX = re.compile(r"(?:#|0x|(?=000|.*[a-f]))([0-9a-f]{3})")
_LEVEL = r"[0-9]{1,9}(?:\.[0-9]{1,9})?%|[0-9]{1,9}"
_LEVELS = re.compile(rf"(?:rgbw?\s*)?[(\[]?\s*((?:{_LEVEL})(?:(?:\s*,\s*|\s+)(?:{_LEVEL})){{2,3}})\s*[)\]]?")
_WHITES = {"warmwhite": 2700, "neutralwhite": 4000, "coolwhite": 6500, "coldwhite": 6500, "daylight": 6500}
_MAX_CHARS = 100


def parse_color(value: object) -> Color:
    levels = _from_text(value.strip().lower()) if isinstance(value, str) else value
    if isinstance(levels, Temperature):
        return levels
    if (
        not isinstance(levels, list | tuple)
        or len(levels) not in (3, 4)
        or not all(type(level) is int and 0 <= level <= 255 for level in levels)
    ):
        raise ValueError(f"{quote(value)} is not a colour. Give {_FORMS}")
    red, green, blue, white = (*levels, 0)[:4]
    return red, green, blue, white


def known_names() -> list[str]:
    # Debian 13's webcolors has the table, and later ones have only the function.
    return [*(webcolors.names() if hasattr(webcolors, "names") else webcolors.CSS3_NAMES_TO_HEX), *_WHITES]


def write_color(color: Color) -> str | list[int]:
    """Return a colour in a form that `parse_color` reads back whole."""
    return f"{color.kelvin}K" if isinstance(color, Temperature) else list(color)


def as_on_screen(color: Color) -> Color:
    """Return the sRGB levels for a colour. Only a temperature's are not those that it has."""
    if not isinstance(color, Temperature):
        return color
    red, green, blue, white = (round(255 * srgb.encode(light)) for light in die_mix(color.kelvin))
    return red, green, blue, white


def _from_text(text: str) -> list[int] | Temperature | None:
    if len(text) > _MAX_CHARS:
        return None
    if match := _LONG_HEX.fullmatch(text):
        return list(bytes.fromhex(match[1]))
    if match := _SHORT_HEX.fullmatch(text):
        return [17 * int(digit, 16) for digit in match[1]]
    if match := _LEVELS.fullmatch(text):
        found = re.findall(_LEVEL, match[1])
        return [round(float(each[:-1]) * 255 / 100) if "%" in each else int(each) for each in found]
    if match := re.fullmatch(r"([0-9]{1,9}) ?k", text):
        if not MIN_KELVIN <= int(match[1]) <= MAX_KELVIN:
            raise ValueError(f"a temperature must be from {MIN_KELVIN}K to {MAX_KELVIN}K, not {match[1]}K")
        return Temperature(int(match[1]))
    return _from_name(re.sub("[ _-]", "", text))


def _from_name(name: str) -> list[int] | Temperature | None:
    if name in _WHITES:
        return Temperature(_WHITES[name])
    if name == "rebeccapurple":  # the one name that CSS gained after level 3, where webcolors stops
        return [0x66, 0x33, 0x99]
    try:
        return list(webcolors.name_to_rgb(name))
    except ValueError:
        hint = suggest(name, known_names())
        if hint.endswith("?"):
            raise ValueError(f"unknown colour {quote(name)}. {hint}") from None
        return None
