"""Learn the real SPI clock from how long writes take: a write blocks for its wire time."""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from io import FileIO

from ledd.wire.boards import MIN_TRANSFER_BYTES
from ledd.wire.plan import Plan

PROBE_BYTES = 4096
PROBE_ROUNDS = 8

# What a write may take beyond its wire time. Without DMA it takes 12.5% more; on a lowered clock, 60%.
SLACK_SHARE = 0.05
SLACK_S = 0.0003
EVIDENCE = 4
IDLE_LOAD = 0.5

# A probe writes three lengths in turn, and needs this many times that lie on one straight line.
PROBE_WIRE_S = 0.005
PROBE_SHARES = (0.2, 0.5, 1)
AGREEING_WRITES = 8
JITTER_S = 0.0003
LONGEST_CALL_S = 0.002
# No Pi's clock falls this far, so a write that is later still has stalled.
STALL_STRETCH = 20


def measure_hz(write: Callable[[bytes], None], limit_bytes: int) -> float:
    """Time all-zero writes, which light nothing. The difference of two lengths cancels the cost of a call."""
    sizes = (MIN_TRANSFER_BYTES, max(2 * MIN_TRANSFER_BYTES, min(limit_bytes, PROBE_BYTES)))
    least_s = dict.fromkeys(sizes, float("inf"))
    for size in sizes * PROBE_ROUNDS:
        zeros, started = bytes(size), time.monotonic()
        write(zeros)
        least_s[size] = min(least_s[size], time.monotonic() - started)
    return 8 * (sizes[1] - sizes[0]) / max(1e-9, least_s[sizes[1]] - least_s[sizes[0]])


def probe_stretch(
    time_zeros: Callable[[int], float], plan: Plan, limit_bytes: int, slow: float
) -> float | None:
    """Return how many times slower than planned the clock is, 1 if under `slow` times, or None if unclear.

    `time_zeros` writes that many zero bytes and returns the time taken. No write can beat the clock, so one
    punctual write clears it. A slow clock makes every write late in proportion to its length, and by the same
    amount each time. A busy CPU does neither.
    """
    longest = max(5 * MIN_TRANSFER_BYTES, min(limit_bytes, round(PROBE_WIRE_S / plan.wire_s(1))))
    sizes = [min(limit_bytes, round(share * longest)) for share in PROBE_SHARES]
    samples = []
    for size in sizes * PROBE_ROUNDS:
        wire_s, taken_s = plan.wire_s(size), time_zeros(size)
        if taken_s < slow * wire_s:
            return 1
        if taken_s > STALL_STRETCH * PROBE_WIRE_S:
            return None
        samples.append((wire_s, taken_s))
        if len(samples) >= AGREEING_WRITES and (stretch := _slope(samples)):
            return stretch if stretch >= slow else 1
    return None


def _slope(samples: list[tuple[float, float]]) -> float | None:
    """Return the slope of the time taken against the wire time, if enough samples agree on one."""
    (short_s, short_taken_s), (long_s, long_taken_s) = min(samples), min(samples, key=lambda s: (-s[0], s[1]))
    if long_s == short_s:
        return None
    slope = (long_taken_s - short_taken_s) / (long_s - short_s)
    call_s = short_taken_s - slope * short_s
    errors_s = [taken_s - slope * wire_s - call_s for wire_s, taken_s in samples]
    plausible = -JITTER_S < call_s < LONGEST_CALL_S and min(errors_s) > -JITTER_S
    return slope if plausible and sum(error < JITTER_S for error in errors_s) >= AGREEING_WRITES else None


def _cpu_wait_s(thread: int | None) -> float:
    with FileIO(f"/proc/self/task/{thread}/schedstat") as file:
        return int(file.read(128).split()[1]) / 1e9


def own_cpu_wait_s() -> float:
    """Return how long this thread has waited for a CPU in all, or 0 without scheduler statistics."""
    try:
        return _cpu_wait_s(threading.get_native_id())
    except OSError:
        return 0


def contention_s() -> float:
    """Return a clock that runs while this process computes, or this thread or the loop waits for a CPU.

    It is NaN where that cannot be told, which excuses any lateness.
    """
    try:
        threads = (threading.get_native_id(), threading.main_thread().native_id)
        return time.process_time() + sum(map(_cpu_wait_s, threads))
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
