"""Each light's sleep timer."""

import asyncio
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ledd.control.requests import Seconds


@dataclass(frozen=True)
class Timer:
    """A sleep timer, as the state file has it."""

    left_s: Seconds
    fade_s: Seconds | None = None


class SleepTimers:
    """Calls `ring` with a light's name, the fade and the source, when its time is over."""

    def __init__(self, ring: Callable[[str, float | None, str], None]) -> None:
        self.starts = 0
        """How often a timer has been started."""
        self._ring = ring
        self._running: dict[str, tuple[float, Timer, asyncio.Handle]] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._running))

    def start(self, name: str, timer: Timer, source: str) -> None:
        def ring() -> None:
            del self._running[name]
            self._ring(name, timer.fade_s, source)

        self.cancel(name)
        self.starts += 1
        handle = asyncio.get_running_loop().call_later(timer.left_s, ring)
        self._running[name] = time.monotonic() + timer.left_s, timer, handle

    def cancel(self, name: str) -> None:
        if name in self._running:
            self._running.pop(name)[2].cancel()

    def left(self) -> dict[str, Timer]:
        now = time.monotonic()
        return {
            name: replace(timer, left_s=round(max(0, ends_at - now), 1))
            for name, (ends_at, timer, _) in self._running.items()
        }
