"""Colour in 16 bits: 256 steps for each of the wire's 8-bit levels, so 255 is FULL."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Pixels

Levels = NDArray[np.uint16]
WideLevels = NDArray[np.integer[Any]]
"""Levels in 32 bits, with room for a product."""

FULL = 255 << 8
UNITY = 1 << 16


@lru_cache(maxsize=16)
def _gamma_table(gamma: float) -> Levels:
    return np.rint(FULL * (np.arange(256) / 255) ** gamma).astype(np.uint16)


def apply_gamma(pixels: Pixels, gamma: float) -> Levels:
    return _gamma_table(gamma).take(pixels, mode="clip")


def extract_white(levels: WideLevels) -> None:
    """Move what red, green and blue have in common to the white LED, as far as it has room."""
    red, green, blue, white = levels.T
    common = np.minimum(np.minimum(red, green), np.minimum(blue, FULL - white))
    for channel in (red, green, blue):
        channel -= common
    white += common


def mix_in_white(levels: WideLevels) -> None:
    """Add the white level to red, green and blue, for a strip without a white LED."""
    white = levels[:, 3:]
    if white.any():
        levels[:, :3] = np.minimum(levels[:, :3] + white, FULL)
        white[:] = 0


def apply_gain(levels: WideLevels, gain: WideLevels) -> None:
    levels *= gain
    levels += UNITY // 2
    levels >>= 16
