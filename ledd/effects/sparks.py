"""Effects in which lights come and go."""

from functools import lru_cache

import numpy as np

from ledd.base.pixels import Index
from ledd.effects.grid import Drawing, Grid, Shades
from ledd.effects.moving import GOLDEN
from ledd.effects.noise import random, random_pixels, smooth, split

_AT_ONCE = np.arange(3)[:, None]


def twinkle(t: float, grid: Grid, intensity: float) -> Drawing:
    phase = t * random_pixels(grid, 0, 0.3, 0.4) + random_pixels(grid, 1500)
    keys = grid.index * 61 + phase.astype(np.intp) * 997
    return random(keys + 7), (random(keys) < 0.04 + 0.72 * intensity) * np.sin(np.pi * phase) ** 4


def sparkle(t: float, grid: Grid, intensity: float) -> Drawing:
    number, age = split(t * random_pixels(grid, 0, 0.7, 0.6) + random_pixels(grid, 900))
    glints = random(grid.index * 61 + number * 997) < 0.04 + 0.5 * intensity
    return grid.along, 0.1 + 0.9 * glints * smooth(age / 0.05) * np.maximum(0.0, 1 - age / 0.45) ** 2


@lru_cache(maxsize=32)
def _bulbs(grid: Grid) -> Drawing:
    """Every second pixel is a bulb, with a colour of its own."""
    return grid.index // 2 * GOLDEN % 1, 1 - grid.diagonal % 2


def fairy(t: float, grid: Grid, intensity: float) -> Drawing:
    glow = np.sin(t * random_pixels(grid, 0, 0.5, 0.9) + random_pixels(grid, 300, 0, 7))
    colors, bulbs = _bulbs(grid)
    return colors, bulbs * (1 - (0.2 + 0.8 * intensity) * (0.5 + 0.5 * glow)) ** 2


@lru_cache(maxsize=32)
def _stretches(grid: Grid) -> tuple[float, Shades, Index, Shades]:
    """A long strip has bursts of its own in each stretch.

    Return their length, each pixel's place in its own, and the keys and phases of that stretch's bursts.
    """
    stretch = grid.length / max(1, grid.length // 60)
    part, column = split(grid.column / stretch)
    part = part + 17 * _AT_ONCE
    return stretch, column, part * 29, _AT_ONCE / 3 + random(part % 17)


def _bursts(t: float, grid: Grid, life_s: float) -> tuple[Shades, Shades, Shades]:
    """Return each pixel's distance from three bursts, with 1 at their rim, and their ages and colours."""
    stretch, column, first_keys, phases = _stretches(grid)
    number, age = split(t / life_s + phases)
    keys = number * 211 + first_keys
    across = (column - 0.2 - 0.6 * random(keys)) * stretch
    if grid.is_matrix:
        away = np.hypot(across, grid.row - (0.15 + 0.7 * random(keys + 1)) * (grid.rows - 1)) / (
            1.6 * grid.unit
        )
    else:
        away = np.abs(across) / max(3, 0.25 * stretch)
    return away, age, random(keys + 2)


def _brightest(grid: Grid, places: Shades, levels: Shades) -> Drawing:
    chosen = levels.argmax(axis=0) * len(grid.index) + grid.index
    return places.take(chosen), levels.take(chosen)


def ripple(t: float, grid: Grid, intensity: float) -> Drawing:
    away, age, color = _bursts(t, grid, 3.6)
    ring = smooth(1 - np.abs(away - age) / (0.12 + 0.3 * intensity))
    return _brightest(grid, color, 0.03 + 0.97 * ring * smooth(10 * age) * (1 - age**2))


def fireworks(t: float, grid: Grid, intensity: float) -> Drawing:
    away, age, color = _bursts(t, grid, 3)
    rim = 1 - (1 - age) ** 4
    ember = random(grid.index * 13 + (color * 4096).astype(np.intp))
    burning = np.maximum(0.0, 1 - age / (0.3 + 0.35 * intensity + 0.35 * ember**2))
    shell = smooth((rim - away) * 6 + 1) * (0.25 + 0.75 * smooth(1.5 * away - rim + 0.6))
    scattered = 1 - smooth(5 * age) * (ember < 0.55)  # the flash breaks up into single sparks
    return _brightest(grid, color, shell * scattered * smooth(25 * age) * burning**0.7)
