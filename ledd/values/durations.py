"""Durations as people write them. Standard library only."""

import re

_UNITS = {
    **dict.fromkeys(("ms",), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
_TERM = r"([0-9]{1,9}(?:\.[0-9]{1,9})?|\.[0-9]{1,9}) ?([a-z]+) ?"


def parse_duration(text: str) -> float | None:
    """Return the seconds in text such as "5s", "10 min" or "1h30m", or None if it is no such text."""
    text = text.strip().lower()
    terms = re.findall(_TERM, text) if len(text) < 64 and re.fullmatch(f"(?:{_TERM})+", text) else []
    if not terms or any(unit not in _UNITS for _, unit in terms):
        return None
    return sum(float(number) * _UNITS[unit] for number, unit in terms)
