"""Tell a slow clock from a busy CPU, by the times of all-zero writes of three lengths. No I/O."""

import math
from collections.abc import Callable

from ledd.wire.boards import MIN_TRANSFER_BYTES
from ledd.wire.plan import Plan

LONGEST_WIRE_S = 0.005
SHARES = (0.2, 0.5, 1)
ROUNDS = 8
LEAST_WRITES = 8
# No Pi's clock falls this far, so a write that is later still has stalled.
STALL_STRETCH = 20
# A right clock is taken to stretch its writes by this much less than one that counts as slow.
STRETCH_MARGIN = 0.2
# The latest writes say most about the CPU and least about the clock, so they are left out.
KEPT_SHARE = 0.75
# The logarithm of the likelihood ratio that convicts the clock.
CONVICTING = 15
RESOLUTION_S = 0.00002
JITTER_S = 0.0003

Samples = list[tuple[float, float]]
"""Each write's planned wire time, and the time that it took."""


def probe_stretch(
    time_zeros: Callable[[int], float], plan: Plan, limit_bytes: int, slow: float
) -> float | None:
    """Return how many times slower than planned the clock is, 1 if under `slow` times, or None if unclear.

    `time_zeros` writes that many zero bytes and returns the time taken. No write can beat the clock, so one
    punctual write clears it. A slow clock makes every write late in proportion to its length, and a busy CPU
    does not. The more the times scatter, the more of them it takes to tell.
    """
    longest = max(5 * MIN_TRANSFER_BYTES, min(limit_bytes, round(LONGEST_WIRE_S / plan.wire_s(1))))
    sizes = [min(limit_bytes, round(share * longest)) for share in SHARES]
    samples: Samples = []
    for size in sizes * ROUNDS:
        wire_s, taken_s = plan.wire_s(size), time_zeros(size)
        if taken_s < slow * wire_s:
            return 1
        if taken_s > STALL_STRETCH * LONGEST_WIRE_S:
            return None
        samples.append((wire_s, taken_s))
        if len(samples) >= LEAST_WRITES and (stretch := _slope(samples)) is not None:
            if stretch < slow:
                return 1
            if _log_likelihood_ratio(samples, stretch, slow - STRETCH_MARGIN) > CONVICTING:
                return stretch
    return None


def _slope(samples: Samples) -> float | None:
    """Return the slope from the quickest short write to the quickest long one, if a clock could cause it."""
    (short_s, short_taken_s), (long_s, long_taken_s) = min(samples), min(samples, key=lambda s: (-s[0], s[1]))
    if long_s == short_s:
        return None
    slope = (long_taken_s - short_taken_s) / (long_s - short_s)
    return slope if short_taken_s > slope * short_s - JITTER_S else None


def _log_likelihood_ratio(samples: Samples, stretch: float, other: float) -> float:
    """Return how much better one stretch explains the times than another, if delays are exponential."""
    kept = round(KEPT_SHARE * len(samples))

    def mean_delay_s(slope: float) -> float:
        rests_s = sorted(taken_s - slope * wire_s for wire_s, taken_s in samples)[:kept]
        return sum(rests_s) / kept - rests_s[0] + RESOLUTION_S

    return kept * math.log(mean_delay_s(other) / mean_delay_s(stretch))
