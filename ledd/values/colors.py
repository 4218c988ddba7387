"""Colours as people write them."""

import re

import webcolors

from ledd.base.errors import quote, suggest

Color = tuple[int, int, int, int]

_FORMS = "a CSS name, #rrggbb, #rrggbbww, or a list of 3 or 4 whole numbers from 0 to 255"
_HEX = re.compile(r"#?((?:[0-9a-f]{2}){3,4})|#([0-9a-f]{3})")


def parse_color(value: object) -> Color:
    levels = _from_text(value.strip().lower()) if isinstance(value, str) else value
    if (
        not isinstance(levels, list | tuple)
        or len(levels) not in (3, 4)
        or not all(type(level) is int and 0 <= level <= 255 for level in levels)
    ):
        raise ValueError(f"{quote(value)} is not a colour. Give {_FORMS}")
    red, green, blue, white = (*levels, 0)[:4]
    return red, green, blue, white


def _from_text(text: str) -> list[int] | None:
    if match := _HEX.fullmatch(text):
        return list(bytes.fromhex(match[1] or "".join(digit * 2 for digit in match[2])))
    if text == "rebeccapurple":  # the one name that CSS gained after level 3, where webcolors stops
        return [0x66, 0x33, 0x99]
    try:
        return list(webcolors.name_to_rgb(text))
    except ValueError:
        hint = suggest(text, webcolors.names())
        if hint.endswith("?"):
            raise ValueError(f"unknown colour {quote(text)}. {hint}") from None
        return None
