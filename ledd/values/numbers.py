"""Numbers and shares as people write them. Standard library only."""

import re

NUMBER = r"[0-9]{1,9}(?:[.,][0-9]{1,9})?|[.,][0-9]{1,9}"


class Ambiguous(ValueError):
    """Text that can be read in two ways. The message names both."""


def parse_number(text: str) -> float:
    """Return a number with a decimal point or a decimal comma, or raise ValueError."""
    if match := re.fullmatch(r"\s*([+-]?[1-9][0-9]{0,2}),([0-9]{3})\s*", text):
        raise Ambiguous(f"{text.strip()} could mean {match[1]}{match[2]} or {match[1]}.{match[2]}")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"{text[:70]!r} is not a number") from None


def parse_share(text: str) -> float:
    """Return 0.4 for "0.4", "40%" or "40", with any sign, or raise ValueError."""
    number = parse_number(text.strip().removesuffix("%"))
    if "%" in text or abs(number) >= 2:
        return number / 100
    if abs(number) > 1:
        raise Ambiguous(f"{text.strip()} could mean {number:g}% or {100 * number:g}%")
    return number
