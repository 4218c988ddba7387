"""Effects in which something travels along the target."""

import math
from functools import lru_cache

import numpy as np

from ledd.effects.ambient import FULL
from ledd.effects.grid import Drawing, Grid, Shades
from ledd.effects.noise import random, smooth, split

GOLDEN = 0.382
"""A step through the palette that keeps successive colours far apart."""


def chase(t: float, grid: Grid, intensity: float) -> Drawing:
    lap = min(int(grid.x[-1]) + 1, 30)
    behind = (t * lap / 2 - grid.x) % lap
    head = np.maximum(0.0, behind - lap + 1)  # the LED that it is moving on to
    return grid.along, head + np.maximum(0.0, 1 - behind / max(1, lap / 3 * 2.5 ** (2 * intensity - 1))) ** 2


@lru_cache(maxsize=32)
def _meteors(grid: Grid) -> tuple[float, Shades, Shades]:
    """Return the pixels from one meteor to the next, and each pixel's meteors a second and its phase."""
    gap = 1.8 * (min(grid.length, 120) + 4)
    rate = (1 + 0.5 * random(grid.row + 9)) / 4.5
    return gap, rate, 0.3 + random(grid.row) * grid.is_matrix - grid.column / gap


def meteor(t: float, grid: Grid, intensity: float) -> Drawing:
    gap, rate, phase = _meteors(grid)
    number, behind = split(t * rate + phase)
    tail = (0.1 + 0.7 * intensity) * (0.35 + 0.65 * random(grid.index * 7 + number * 131))
    head = behind * gap  # it rises over the LED that the meteor is moving on to
    return random(number * 53 + grid.row), np.minimum(
        head, np.maximum(0.0, 1 - (behind - 1 / gap) / tail) ** 3
    )


@lru_cache(maxsize=32)
def _reached(grid: Grid) -> Shades:
    """Return the share of a period after which the eye, which slows at each end, reaches each pixel."""
    return np.asarray(np.arccos(1 - 2 * (grid.column + 0.5) / grid.length) / (2 * np.pi))


def scanner(t: float, grid: Grid, intensity: float) -> Drawing:
    period = 3 * max(1, grid.length / 100) ** 0.5
    reached = _reached(grid)
    since = np.minimum((t / period - reached) % 1, (t / period + reached) % 1)
    eye = grid.length * (1 - math.cos(2 * math.pi * t / period)) / 2
    glow = smooth(1.2 - np.abs(eye - 0.5 - grid.column) / max(1.2, grid.length / 40))
    return grid.column / grid.length, np.maximum(
        glow, np.maximum(0.0, 1 - since / (0.02 + 0.36 * intensity)) ** 3
    )


def wipe(t: float, grid: Grid, intensity: float) -> Drawing:
    number, behind = split(t / 3 - 0.7 * grid.along)
    seam = 0.02 + 0.25 * intensity**2
    return number * GOLDEN % 1, smooth(np.minimum(behind, 1 - behind) / seam)


def theatre(t: float, grid: Grid, intensity: float) -> Drawing:
    gap = 3 + round(8 * max(0, 0.5 - intensity)) - (intensity > 0.75)
    number, place = split((grid.diagonal - 4 * t) / gap + 0.5)
    return number * GOLDEN % 1, smooth(1 - np.abs(place - 0.5) * gap)


def stripes(t: float, grid: Grid, intensity: float) -> Drawing:
    width = grid.unit * 0.45 * 3 ** (1 - 2 * intensity) + 0.7
    number, place = split(grid.diagonal / width - 0.8 * t)
    return (number + smooth((place - 1) * width + 1)) / 2, FULL


def rain(t: float, grid: Grid, intensity: float) -> Drawing:
    if grid.is_matrix:
        lane, down, gap = grid.column, grid.row, max(8.0, grid.rows)
    else:  # up to three streams share the strip, so that drops overtake each other
        streams = np.arange(min(3, 1 + grid.length // 20))
        lane, down, gap = streams[:, None], grid.length - grid.column, 4 * grid.unit
    pace = (0.45 + 0.5 * random(lane + 77)) * (1 if grid.is_matrix else 0.25 + 0.12 * len(lane))
    drop, behind = split(t * pace + random(lane) - down / gap)
    falls = random(drop * 89 + lane * 31) < (0.15 + 0.85 * intensity) ** (min(3, len(lane)) / 3)
    tail = falls * np.maximum(0.0, 1 - behind / (0.6 if grid.is_matrix else 0.3)) ** 2
    places, levels = (
        np.atleast_2d(each).max(axis=0) for each in (tail, tail * np.minimum(1.0, behind * gap))
    )
    return places * 1.2, levels * 1.5


def bounce(t: float, grid: Grid, intensity: float) -> Drawing:
    ball = np.arange(1 + round(intensity * min(4, grid.length / 4)))[:, None]
    top = 1 - 0.55 * (ball * GOLDEN % 1)
    flight = (t / (2.2 * (grid.rows if grid.is_matrix else grid.length) ** 0.2) + ball / len(ball)) % 1
    height = 4 * top * flight * (1 - flight)
    if grid.is_matrix:
        across = np.abs((t * (0.1 + 0.1 * random(ball + 20)) + 2 * random(ball + 40)) % 2 - 1)
        away = np.hypot(grid.column - across * (grid.length - 1), (grid.up - height) * (grid.rows - 1))
    else:
        away = np.abs(grid.column - height * max(1, grid.length - 1))
    level = smooth(1.25 - away / max(1, grid.unit / 5 if grid.is_matrix else grid.length / 60))
    return level.argmax(axis=0) / len(ball), level.max(axis=0)
