"""A lock for code that threads share and that signal handlers enter again. Standard library only."""

import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
HANDOVER_S = 0.0002


class Turns:
    """Lets one thread in at a time. A signal handler gets in at once if its thread is inside."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._callers: list[None] = []

    def take(self, work: Callable[[], T]) -> T:
        if sys.is_finalizing():  # the other threads have been stopped, and one may still have the lock
            return work()
        self._callers.append(None)
        try:
            with self._lock:
                return work()
        finally:
            self._callers.pop()
            if self._callers:  # or a thread in a tight loop would have the lock again before another wakes
                time.sleep(HANDOVER_S)
