"""Learn the real SPI clock from how long writes take: a write blocks for its wire time."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import FileIO

from ledd.wire.boards import MIN_TRANSFER_BYTES

PROBE_BYTES = 4096
PROBE_ROUNDS = 8

# What a write may take beyond its wire time. Without DMA it takes 12.5% more; on a lowered clock, 60%.
SLACK_SHARE = 0.05
SLACK_S = 0.0003
EVIDENCE = 4
IDLE_LOAD = 0.5


def measure_hz(write: Callable[[bytes], None], limit_bytes: int) -> float:
    """Time all-zero writes, which light nothing. The difference of two lengths cancels the cost of a call."""
    sizes = (MIN_TRANSFER_BYTES, max(2 * MIN_TRANSFER_BYTES, min(limit_bytes, PROBE_BYTES)))
    least_s = dict.fromkeys(sizes, float("inf"))
    for size in sizes * PROBE_ROUNDS:
        zeros, started = bytes(size), time.monotonic()
        write(zeros)
        least_s[size] = min(least_s[size], time.monotonic() - started)
    return 8 * (sizes[1] - sizes[0]) / max(1e-9, least_s[sizes[1]] - least_s[sizes[0]])


def _open_schedstat(thread: int | None) -> FileIO:
    return FileIO(f"/proc/self/task/{thread}/schedstat")


def _cpu_wait_s(schedstat: FileIO) -> float:
    return int(os.pread(schedstat.fileno(), 128, 0).split()[1]) / 1e9


@contextmanager
def own_cpu_wait() -> Iterator[Callable[[], float]]:
    """Yield a clock that runs while this thread waits for a CPU, and stands still where that cannot be told.

    The file stays open, because each system call gives the GIL away and so blurs the times.
    """
    try:
        schedstat = _open_schedstat(threading.get_native_id())
    except OSError:
        yield lambda: 0
        return
    with schedstat:
        yield lambda: _cpu_wait_s(schedstat)


def contention_s() -> float:
    """Return a clock that runs while this process computes, or this thread or the loop waits for a CPU.

    It is NaN where that cannot be told, which excuses any lateness.
    """
    try:
        with (
            _open_schedstat(threading.get_native_id()) as own,
            _open_schedstat(threading.main_thread().native_id) as loop,
        ):
            return time.process_time() + _cpu_wait_s(own) + _cpu_wait_s(loop)
    except OSError:
        # Without scheduler statistics, only an idle machine can be trusted.
        with suppress(OSError):
            if os.getloadavg()[0] < IDLE_LOAD:
                return time.process_time()
        return math.nan


class ClockWatch:
    """Judges the bus by its writes. A late write counts only if a busy CPU cannot explain it. No I/O."""

    def __init__(self) -> None:
        self.stretch: float | None = None
        """How many times longer than planned the writes take, while they do."""
        self.suspicious = True
        """Whether the last write was late, so that the next may be worth the cost of `contention_s`."""
        self._late: deque[float | None] = deque(maxlen=2 * EVIDENCE)
        self._on_time = 0

    def observe(self, wire_s: float, elapsed_s: float, contended_s: float | None) -> None:
        allowed_s = wire_s * (1 + SLACK_SHARE) + SLACK_S
        self.suspicious = elapsed_s > allowed_s
        if not self.suspicious:
            self._late.clear()
            self._on_time += 1
            if self._on_time >= EVIDENCE:
                self.stretch = None
            return
        if contended_s is None:
            return
        unexplained = elapsed_s - contended_s > allowed_s
        self._late.append(elapsed_s / wire_s if unexplained else None)
        if unexplained:
            self._on_time = 0
        # A slow clock stretches every write alike, which stray delays do not.
        ratios = sorted(ratio for ratio in self._late if ratio)
        if len(ratios) >= EVIDENCE and ratios[EVIDENCE - 1] < 1.1 * ratios[0]:
            self.stretch = ratios[0]
