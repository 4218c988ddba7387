"""Randomness that depends only on its arguments."""

from typing import Any

import numpy as np

from ledd.effects.grid import Shades

_RANDOM = np.modf(np.abs(np.sin(np.arange(1, 4097)) * 98765.4321))[0]


def random(keys: Any) -> Shades:
    """Return a number from 0 to 1 for each whole number."""
    return np.asarray(_RANDOM.take(keys & 4095))


def smooth(share: Any) -> Shades:
    """Rise from 0 to 1 with a gentle start and end."""
    share = np.clip(share, 0, 1)
    return np.asarray(share * share * (3 - 2 * share))


def split(value: Any) -> tuple[Any, Shades]:
    """Return the whole part and the rest."""
    whole = np.floor(value)
    return whole.astype(np.intp), value - whole


def linear_noise(across: Any, along: Any) -> Shades:
    """Random for each whole `across`, and without jumps in `along`."""
    step, share = split(along)
    keys = across * 397 + step
    return random(keys) + (random(keys + 1) - random(keys)) * share


def noise(a: Any, b: Any) -> Shades:
    """Random, but smooth in both arguments, with about one hill for every two steps of either."""
    (a_step, a_share), (b_step, b_share) = split(a), split(b)
    along = b_step + smooth(b_share)
    near = linear_noise(a_step, along)
    return near + (linear_noise(a_step + 1, along) - near) * smooth(a_share)
