"""CIE lightness, L*, from 0 to 1: how bright an amount of light looks beside the most that there can be."""

import numpy as np

from ledd.effects.grid import Shades

_KNEE = 6 / 29
_SLOPE = (29 / 3) ** 3 / 100


def lightness_of(level: Shades, gamma: float | Shades = 1) -> Shades:
    """`gamma` is that of a chip whose light is not in proportion to its level."""
    light = level**gamma
    return np.where(light > _KNEE**3, 1.16 * np.cbrt(light) - 0.16, _SLOPE * light)


def level_of(lightness: Shades, gamma: float | Shades = 1) -> Shades:
    root = (lightness * 100 + 16) / 116
    return np.asarray(np.where(root > _KNEE, root**3, lightness / _SLOPE) ** (1 / gamma))


def from_least(gain: Shades, least: Shades | float, gamma: float) -> Shades:
    """Spread gains above 0 over the lightness from `least` up to 1."""
    lowest = lightness_of(np.minimum(least, 1), gamma)
    spread = level_of(1 - (1 - lowest) * (1 - lightness_of(gain, gamma)), gamma)
    return np.where((gain > 0) & (gain < 1), spread, gain)


def even_share(remaining: Shades, old: Shades, new: Shades, gamma: Shades) -> Shades:
    """Return how much of the old level a blend must have for its lightness to move evenly to the new."""
    start, end = lightness_of(old, gamma), lightness_of(new, gamma)
    level = level_of(end + (start - end) * remaining, gamma)
    under_way = (np.abs(old - new) > 1e-6) & (remaining > 0) & (remaining < 1)
    return np.divide(level - new, old - new, out=remaining.copy(), where=under_way).clip(0, 1)
