"""Derive a plan from a chip's windows. No chip has a hand-picked one."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from ledd.wire.chips import Chip
from ledd.wire.plan import ClockedPlan, Plan

WIDTHS = (3, 4)
SPEED_MARGIN_NS = 20


def solve(
    chip: Chip,
    parents_hz: tuple[int, ...],
    optimize: str = "margin",
    spi_bits: int | None = None,
    spi_hz: int | None = None,
) -> Plan:
    """Return the best plan. Where none is in spec it is the nearest one, so check `in_spec`."""
    if chip.clock_hz:
        return ClockedPlan(chip, parents_hz, spi_hz or chip.clock_hz)
    plans = [
        Plan(chip, parents_hz, request, bits, zero_high, one_high)
        for bits in ([spi_bits] if spi_bits else WIDTHS)
        for zero_high, one_high in combinations(range(1, bits), 2)
        for request in (
            [spi_hz] if spi_hz else _requests(_bit_range(chip, bits, zero_high, one_high), parents_hz)
        )
    ]
    return _best([plan for plan in plans if plan.in_spec and plan.suits_real_chips] or plans, optimize)


def _best(plans: Sequence[Plan], optimize: str) -> Plan:
    if optimize == "speed" and (safe := [plan for plan in plans if plan.margin_ns >= SPEED_MARGIN_NS]):
        return min(safe, key=lambda plan: (plan.period_ns, -plan.margin_ns))
    return max(plans, key=lambda plan: (plan.margin_ns, -plan.period_ns))


def _bit_range(chip: Chip, bits: int, zero_high: int, one_high: int) -> tuple[float, float]:
    """Return the SPI bit times in ns that every window allows, or else those between the clashing edges."""
    # At a clock of 1 GHz each time in ns is its length in SPI bits.
    times = Plan(chip, (), 10**9, bits, zero_high, one_high).times(1e9)
    shortest = max(time.window.low / time.ns for time in times)
    longest = min(time.window.high / time.ns for time in times)
    return min(shortest, longest), max(shortest, longest)


def _requests(bit_ns: tuple[float, float], parents_hz: Iterable[int]) -> Iterator[int]:
    """Yield a request for each clock that the dividers give in that range, and one past either end."""
    # An unknown board meets any request. A parent of 2 GHz gives it steps of 1 ns.
    for parent in parents_hz or (2 * 10**9,):
        first, last = (time * 1e-9 * parent / 2 for time in bit_ns)
        for half_divider in range(max(1, math.floor(first)), math.ceil(last) + 1):
            yield -(-parent // (2 * half_divider))
