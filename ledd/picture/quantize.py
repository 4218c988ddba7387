"""The last step: from 16 bits to the wire's 8, inside the current limit.

The budget is the most that a frame's 8-bit levels may add up to. It is enforced on those levels themselves,
so neither rounding nor dithering can pass it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Drive, Pixels
from ledd.picture.levels import WideLevels

_ONE = 1 << 32
EVEN_ENOUGH = 0.95


class Quantized(NamedTuple):
    """A frame in the wire's 8 bits."""

    pixels: Drive
    limited: bool = False
    dithering: bool = False
    """Whether the next frame of the same picture would differ."""


def round_levels(levels: WideLevels, budget: int | None) -> Quantized:
    rounded = (levels + 128) >> 8
    if budget is None or int(rounded.sum()) <= budget:
        return Quantized(rounded.astype(np.uint8))
    if int(levels.sum()) < budget << 8:  # only the rounding is over
        levels = rounded << 8
    scale = (budget << 8) * _ONE // int(levels.sum())
    even = levels.astype(np.int64) * scale >> 40
    if int(even.sum()) >= EVEN_ENOUGH * budget:
        return Quantized(even.astype(np.uint8), limited=True)
    # At low levels, rounding every LED down would waste much of the budget.
    return Quantized(_spread(_running_totals(levels), scale, 0), limited=True)


def dither_levels(levels: WideLevels, budget: int | None, frame: int, steps: int) -> Quantized:
    """Return one of `steps` frames that repeat, and average to each level within half a step.

    `steps` is a power of two.
    """
    step = 256 // steps
    levels = (levels + step // 2) // step * step
    totals = _running_totals(levels)
    channels: list[int] = totals[-1].tolist()
    # Counting with the bits reversed spaces each LED's extra steps as evenly as it can.
    threshold = int(f"{frame % steps:08b}"[::-1], 2)
    if budget is None or sum((total + 255) >> 8 for total in channels) <= budget:
        return Quantized(_spread(totals, _ONE, threshold), dithering=bool(levels.astype(np.uint8).any()))
    # Each channel's total may round up by less than one level.
    room = max(0, budget - sum(total > 0 for total in channels) + 1)
    return Quantized(_spread(totals, (room << 8) * _ONE // sum(channels), threshold), True, True)


def _running_totals(levels: WideLevels) -> NDArray[np.int64]:
    if levels.shape[1] % 2 or len(levels) > 1 << 16:
        return levels.cumsum(axis=0, dtype=np.int64)
    # Two channels at once as the halves of one number. At this length no half can overflow.
    pairs = levels.astype(np.uint32, copy=False).view(np.uint64)
    return pairs.cumsum(axis=0).view(np.uint32).astype(np.int64)


def _spread(totals: NDArray[np.int64], scale: int, threshold: int) -> Pixels:
    """Round the running totals instead of the levels, so that each LED passes its remainder to the next.

    The strip's total then stays within a level per channel, and it does not flicker as a whole.
    """
    totals *= scale
    totals += threshold * _ONE
    totals >>= 40
    steps = totals.astype(np.uint8)  # their differences survive the wrap
    pixels = steps.copy()
    pixels[1:] -= steps[:-1]
    return pixels
