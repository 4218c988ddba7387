"""Randomness that depends only on its arguments."""

import math
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ledd.effects.grid import Grid, Shades

_ROW = 397
"""How far apart the keys of two neighbouring rows of noise are."""
_RANDOM = np.modf(np.abs(np.sin(np.arange(1, 4097)) * 98765.4321))[0]


def random(keys: Any) -> Shades:
    """Return a number from 0 to 1 for each whole number."""
    return np.asarray(_RANDOM.take(keys & 4095))


@lru_cache(maxsize=32)
def random_pixels(grid: Grid, seed: int, least: float = 0, spread: float = 1) -> Shades:
    """Return a number for each pixel, which is the same in every frame. The array must not be changed."""
    return least + spread * random(grid.index + seed)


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


def _noise_at_step(a: Any, b_step: Any) -> tuple[Shades, Shades]:
    """Return the noise at a whole `b`, and how much it rises up to the next."""
    a_step, a_share = split(a)
    level, b_slope, a_slope, twist = _cells().take((a_step * _ROW + b_step) & 4095, axis=1)
    a_share = _ease(a_share)
    return level + a_slope * a_share, b_slope + twist * a_share


def noise(a: Any, b: Any) -> Shades:
    """Random, but smooth in both arguments, with about one hill for every two steps of either."""
    b_step, b_share = split(b)
    level, slope = _noise_at_step(a, b_step)
    return np.asarray(level + slope * _ease(b_share))


@lru_cache(maxsize=32)
def _columns_at_step(grid: Grid, scale: float, start: float, step: int) -> tuple[Shades, Shades]:
    return _noise_at_step(scale * grid.u + start, step)


def column_noise(grid: Grid, scale: float, start: float, t: float) -> Shades:
    """Return `noise(scale * grid.u + start, t)`, most of which is worked out once for each whole `t`."""
    level, slope = _columns_at_step(grid, scale, start, math.floor(t))
    return np.asarray(level + slope * _ease(t % 1))
