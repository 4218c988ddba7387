"""Black frames: the usual one, and one that stays black when the SPI clock falls."""

import math
from dataclasses import replace
from typing import NamedTuple

from ledd.wire.plan import Plan


class SafeBlack(NamedTuple):
    """A plan for zeros whose high pulses stay within T0H's limit at the slowest clock."""

    plan: Plan
    at_any_clock: bool
    """If false, its bits follow each other too closely at the full clock, so it is only for a slow one."""


def black_frame(plan: Plan, channels: int) -> bytes:
    """Return one write that sets this many channels to 0."""
    data = (
        plan.black_words(channels)
        if plan.chip.clock_hz
        else int(plan.zero * 8, 2).to_bytes(plan.spi_bits) * channels
    )
    return (bytes(plan.gap_bytes) + data).ljust(plan.frame_bytes(channels), b"\0")


def safe_black(plan: Plan, slowdown: float, channels: int, limit_bytes: int) -> SafeBlack:
    """Plan a black for a clock that may be up to `slowdown` times slower than requested.

    The request is raised until one SPI bit is a valid T0H at the slowest clock. Each LED bit then takes more
    SPI bits, so that the chips get their usual time for it at the full clock too. If that does not fit in one
    write, the frame keeps its usual size, and the slow clock itself supplies that time.
    """
    chip = plan.chip
    fast = replace(plan, spi_hz=math.ceil(slowdown * 1e9 / chip.t0h_ns.high), zero_high=1)
    while slowdown * 1e9 / min(fast.clocks_hz) > 0.98 * chip.t0h_ns.high and not _is_fastest(fast):
        fast = replace(fast, spi_hz=math.ceil(1.01 * fast.spi_hz))
    wide = replace(fast, spi_bits=max(plan.spi_bits, math.ceil(plan.period_ns * 1e-9 * max(fast.clocks_hz))))
    if wide.frame_bytes(channels) <= limit_bytes:
        return SafeBlack(wide, at_any_clock=True)
    same_gaps = replace(chip, reset_us=chip.reset_us * max(plan.clocks_hz) / max(fast.clocks_hz) * (1 - 1e-9))
    return SafeBlack(replace(fast, chip=same_gaps), at_any_clock=False)


def _is_fastest(plan: Plan) -> bool:
    """Return whether the divider is at its least, 2, on every parent clock."""
    return bool(plan.parents_hz) and 2 * plan.spi_hz >= max(plan.parents_hz)
