"""Randomness that depends only on its arguments."""

import math
from functools import cache
from typing import Any

import numpy as np

from ledd.effects.grid import Shades

_ROW = 397
"""How far apart the keys of two neighbouring rows of noise are."""
_RANDOM = np.modf(np.abs(np.sin(np.arange(1, 4097)) * 98765.4321))[0]


def random(keys: Any) -> Shades:
    """Return a number from 0 to 1 for each whole number."""
    return np.asarray(_RANDOM.take(keys & 4095))


def _ease(share: Any) -> Any:
    return share * share * (3 - 2 * share)


def smooth(share: Any) -> Shades:
    """Rise from 0 to 1 with a gentle start and end."""
    return np.asarray(_ease(within_0_and_1(share)))


def within_0_and_1(value: Any) -> Shades:
    """Do what `clip` does, without its costly checks."""
    return np.asarray(np.minimum(np.maximum(value, 0.0), 1.0))


def split(value: Any) -> tuple[Any, Shades]:
    """Return the whole part and the rest."""
    if not isinstance(value, np.ndarray):
        return math.floor(value), value % 1
    whole = np.floor(value)
    return whole.astype(np.intp), value - whole


@cache
def _cells() -> Shades:
    """Return, for each key, the level at its corner of the grid, the slopes from there, and their twist."""
    here, next_row = _RANDOM, np.roll(_RANDOM, -_ROW)
    along, along_next_row = np.roll(here, -1) - here, np.roll(next_row, -1) - next_row
    return np.array([here, along, next_row - here, along_next_row - along])


def linear_noise(across: Any, along: Any) -> Shades:
    """Random for each whole `across`, and without jumps in `along`."""
    step, share = split(along)
    level, slope = _cells()[:2].take((across * _ROW + step) & 4095, axis=1)
    return np.asarray(level + slope * share)


def noise(a: Any, b: Any) -> Shades:
    """Random, but smooth in both arguments, with about one hill for every two steps of either."""
    (a_step, a_share), (b_step, b_share) = split(a), split(b)
    level, b_slope, a_slope, twist = _cells().take((a_step * _ROW + b_step) & 4095, axis=1)
    b_share = _ease(b_share)
    return np.asarray(level + b_slope * b_share + (a_slope + twist * b_share) * _ease(a_share))
