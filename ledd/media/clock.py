"""The time of day as text."""

import time
from collections.abc import Callable
from datetime import datetime, timedelta

from ledd.base.errors import LeddError, quote


def samples(form: str) -> list[str]:
    """Return texts of this strftime format that include its widest: every weekday of every month."""
    days = (datetime(2028, month, day) for month in range(1, 13) for day in range(20, 27))
    try:
        texts = [
            time.strftime(form, (day + timedelta(hours=hour)).timetuple())
            for day in days
            for hour in (10, 22)
        ]
    except ValueError:
        texts = [form]
    if texts[0] == form:
        raise LeddError(
            "bad_request",
            f"{quote(form)} is no format for a clock. Give one such as %H:%M, which `man strftime` explains.",
        )
    return texts


def keep_time(form: str, show: Callable[[str], None], sleep: Callable[[float], None]) -> None:
    """Show the time whenever its text changes, for ever.

    It looks at the start of every second, so it soon follows a clock that is set or a new time zone.
    """
    shown = None
    while True:
        time.tzset()
        now = time.time()
        if (text := time.strftime(form, time.localtime(now))) != shown:
            show(shown := text)
        # A slow strip may have taken the rest of the second. A clock that was set back must not lengthen it.
        sleep(min(1, max(0, now // 1 + 1 - time.time())))
