"""Carry outcomes from a writer thread to the event loop."""

import asyncio
import time
from collections import deque
from collections.abc import Callable

from ledd.output.writer import Outcome

LONG_WRITE_S = 0.008
COLLECT_AFTER_S = 0.002


class OutcomeQueue:
    """A queue that does not wake the loop between two long writes.

    A woken loop competes for the GIL and the CPU just while the bus stands idle, which costs 0.3% of its
    time at 1,000 LEDs. So the loop collects a moment later, by a timer. Short writes cannot spare that.
    """

    def __init__(self, settle: Callable[[Outcome], None]) -> None:
        self._settle = settle
        self._loop = asyncio.get_running_loop()
        self._outcomes: deque[Outcome] = deque()
        self._timer_set = False
        self.can_wait = -1
        """The serial of a frame whose outcome the loop will collect by itself, unless that is a fault."""

    def put(self, outcome: Outcome, more_to_write: bool) -> None:
        """Add an outcome, on the writer's thread."""
        self._outcomes.append(outcome)
        can_wait = outcome.serial == self.can_wait and not (outcome.fault or outcome.held)
        if not (can_wait or (self._timer_set and more_to_write)):
            self._loop.call_soon_threadsafe(self.collect)

    def collect_after(self, write_ends_at: float, wire_s: float) -> None:
        """Note, on the loop, that a frame waits behind a write of this length."""
        left_s = write_ends_at - time.monotonic()
        if wire_s > LONG_WRITE_S and 0 < left_s <= wire_s and not self._timer_set:
            self._timer_set = True
            self._loop.call_later(left_s + COLLECT_AFTER_S, self._timer_fired)

    def _timer_fired(self) -> None:
        self._timer_set = False  # first, so that an outcome that comes just now wakes the loop
        self.collect()

    def collect(self) -> None:
        while self._outcomes:
            self._settle(self._outcomes.popleft())
