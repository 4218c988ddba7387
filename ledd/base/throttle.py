"""Keep something that repeats from flooding the log or the network."""

from collections.abc import Hashable


class Throttle:
    """Allows each key once in `period_s`, and no more than `most` keys in that time."""

    def __init__(self, period_s: float, most: int = 16) -> None:
        self._period_s = period_s
        self._most = most
        self._until: dict[Hashable, float] = {}

    def allows(self, key: Hashable, now: float) -> bool:
        if self._until.get(key, now) > now:
            return False
        self._until = {other: until for other, until in self._until.items() if until > now}
        if len(self._until) >= self._most:
            return False
        self._until[key] = now + self._period_s
        return True
