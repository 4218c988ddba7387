"""Durations as people write them. Standard library only."""

import re

from ledd.values.numbers import NUMBER, Ambiguous, parse_number

_UNITS = {
    **dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
_NEXT_SMALLER = {86_400: 3600, 3600: 60, 60: 1}
_TERM = rf"({NUMBER}) ?([a-z]+) ?"


def parse_duration(text: str) -> float | None:
    """Return the seconds in text such as "5s", "1,5 min" or "1h30", or None if it is no such text.

    Raise Ambiguous if it can be read in two ways.
    """
    text = text.strip().lower()
    if clock := re.fullmatch("([0-9]{1,2}):([0-9]{2})", text):
        raise Ambiguous(f"{text} could mean {clock[1]}h{clock[2]} or {clock[1]}m{clock[2]}")
    match = re.fullmatch(f"(?:{_TERM})+(?P<rest>[0-5]?[0-9])?", text) if len(text) < 64 else None
    terms = re.findall(_TERM, text)
    if not match or any(unit not in _UNITS for _, unit in terms):
        return None
    seconds = sum(parse_number(number) * _UNITS[unit] for number, unit in terms)
    if not match["rest"]:
        return seconds
    unit = _NEXT_SMALLER.get(int(_UNITS[terms[-1][1]]))
    return seconds + int(match["rest"]) * unit if unit else None
