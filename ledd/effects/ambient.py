"""Effects that fill the whole target with slowly changing light."""

import math
from functools import lru_cache

import numpy as np

from ledd.effects.grid import Drawing, Grid, Shades
from ledd.effects.noise import column_noise, linear_noise, noise, smooth, within_0_and_1

FULL = np.ones(1)
SUNRISE_S = 60
AFTERGLOW_S = 6
"""A sunrise starts with a faint glow, which a sunset lets die away in this time."""


def gradient(t: float, grid: Grid, intensity: float) -> Drawing:
    return grid.along**4 ** (1 - 2 * intensity), FULL


def rainbow(t: float, grid: Grid, intensity: float) -> Drawing:
    return grid.diagonal * (8 ** (2 * intensity - 1) / (grid.length + grid.rows - 1)) - t / 5, FULL


def colorloop(t: float, grid: Grid, intensity: float) -> Drawing:
    return t / 30 + 0.4 * intensity**2 * grid.along, FULL


def breathe(t: float, grid: Grid, intensity: float) -> Drawing:
    depth = min(0.5, 0.8 * intensity)
    return grid.along, np.array([(1 - depth + depth * math.cos(t * math.pi / 2)) ** 2])


@lru_cache(maxsize=32)
def _from_sun(grid: Grid) -> Shades:
    aside = np.abs(2 * (grid.column + 0.5) / grid.length - 1)
    return np.asarray(np.hypot(aside, grid.up) / 2**0.5 if grid.is_matrix else aside)


def sunrise(t: float, grid: Grid, intensity: float) -> Drawing:
    risen = min(1, t / SUNRISE_S)
    height = within_0_and_1(0.08 + 0.92 * risen * (1 + intensity) - intensity * risen**0.25 * _from_sun(grid))
    return height**1.5, height * (0.3 + 0.7 * height)


def sunset(t: float, grid: Grid, intensity: float) -> Drawing:
    left_s = max(0, SUNRISE_S - t)
    places, levels = sunrise(left_s, grid, intensity)
    return places, levels * min(1, left_s / AFTERGLOW_S)


def candle(t: float, grid: Grid, intensity: float) -> Drawing:
    draught = 0.4 + 0.6 * column_noise(grid, 1 / 3, 0, 0.35 * t + 70)
    flicker = 0.6 * noise(1.5 * grid.u, 2 * t - grid.v) + 0.4 * column_noise(grid, 1, 40, 4.5 * t)
    flame = (1 - 2.2 * intensity * draught * flicker).clip(0.1, 1)
    return flame, flame


@lru_cache(maxsize=32)
def _flames(grid: Grid) -> tuple[Shades, Shades]:
    """Return the flame that each pixel belongs to, and its height in it from 0 to 1."""
    x, y = grid.x, grid.y
    return (x, 1 - y / y[-1]) if y[-1] else (y, x / max(1, x[-1]))


def fire(t: float, grid: Grid, intensity: float) -> Drawing:
    column, height = _flames(grid)
    flames = 0.65 * linear_noise(column, 4 * height - 5 * t)
    flames += 0.35 * linear_noise(column + 5, 11 * height - 9 * t)
    heat = within_0_and_1(0.45 + 0.8 * flames - 0.95 * 2 ** (1 - 2 * intensity) * height)
    return heat, heat**1.2


def aurora(t: float, grid: Grid, intensity: float) -> Drawing:
    sway = grid.u + 1.2 * column_noise(grid, 0.5, 20, 0.25 * t)
    curtain = smooth(1.6 * noise(1.6 * sway, 0.22 * t) + intensity - 0.55)
    above_hem = grid.up - 0.4 * column_noise(grid, 0.8, 60, 0.3 * t)
    glow = smooth(1 + 5 * above_hem) * (1 - 0.8 * np.maximum(0.0, above_hem) ** 2)
    tint = column_noise(grid, 0.5, 90, 0.15 * t)
    return 0.75 * above_hem + 0.9 * tint - 0.35, 0.03 + 0.97 * curtain * glow


def ocean(t: float, grid: Grid, intensity: float) -> Drawing:
    u, v = grid.u + 0.7 * noise(grid.u / 2 + grid.v, 0.2 * t), grid.v
    swell = np.sin(3.1 * u + 2 * v - 1.1 * t) + 0.6 * np.sin(5.3 * u - 3 * v + 0.7 * t)
    height = within_0_and_1(
        0.45 + (0.1 + 0.3 * intensity) * (swell + 0.35 * np.sin(9.7 * u + 5 * v - 1.9 * t))
    )
    return height, 0.45 + 0.55 * height


def plasma(t: float, grid: Grid, intensity: float) -> Drawing:
    u, v = grid.u, grid.v
    rings = np.sin(2.2 * np.hypot(2 * np.sin(u / 2 + 0.21 * t), v - 1 - np.cos(0.33 * t)) - t)
    waves = np.sin(1.7 * u + 0.6 * t) + np.sin(1.1 * u + 2.1 * v - 0.45 * t) + rings
    return waves * (0.05 + 0.26 * intensity) + t / 40, FULL


def lava(t: float, grid: Grid, intensity: float) -> Drawing:
    field = 0.65 * noise(grid.u + 0.07 * t, grid.v + 0.22 * t)
    field += 0.35 * noise(1.9 * grid.u - 0.13 * t + 30, 1.9 * grid.v + 0.1 * t)
    heat = smooth(2 * field + 0.8 * intensity - 0.9)
    return heat, 0.15 + 0.85 * heat
