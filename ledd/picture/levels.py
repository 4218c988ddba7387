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
    """Move what red, green and blue have in common to the white LEDs, as far as they have room."""
    red, green, blue, *whites = levels.T
    common = np.minimum(np.minimum(red, green), blue)
    for white in whites:
        common = np.minimum(common, FULL - white)
    for channel in (red, green, blue):
        channel -= common
    for white in whites:
        white += common


def mix_in_white(levels: WideLevels) -> None:
    """Add the white level to red, green and blue, for LEDs without a white one."""
    white = levels[:, 3:4]
    if white.any():
        levels[:, :3] = np.minimum(levels[:, :3] + white, FULL)
        white[:] = 0


def fit_to_leds(levels: WideLevels, order: str, extract: bool) -> None:
    """Leave light only in the channels that LEDs of this order have."""
    if "c" not in order and levels.shape[1] > 4:
        levels[:, 4], levels = 0, levels[:, :4]
    if "w" not in order:
        mix_in_white(levels)
    elif "r" not in order:  # a white strip shows each pixel's brightest channel
        levels[:, 3:] = np.maximum(levels[:, 3:], levels[:, :3].max(axis=1, keepdims=True))
        levels[:, :3] = 0
    elif extract:
        extract_white(levels)


def apply_gain(levels: WideLevels, gain: WideLevels) -> None:
    levels *= gain
    levels += UNITY // 2
    levels >>= 16
