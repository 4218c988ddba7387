"""Effects. Each is a function of time alone, so one that was hidden comes back where it would be by now."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.values.colors import Color

Shades = NDArray[np.floating[Any]]
"""From 0 to 1: a row for each pixel, with one column or one for each channel."""

_RANDOM = np.modf(np.abs(np.sin(np.arange(1, 4097)) * 98765.4321))[0]


def _random(keys: NDArray[np.intp]) -> Shades:
    return _RANDOM.take(keys & 4095)


def _noise(across: NDArray[np.intp], along: Shades) -> Shades:
    """Random, but smooth in `along`."""
    step = np.floor(along)
    keys = across * 397 + step.astype(np.intp)
    return _random(keys) + (_random(keys + 1) - _random(keys)) * (along - step)


def rainbow(t: float, x: NDArray[np.intp], y: NDArray[np.intp]) -> Shades:
    hue = (x + y) / (x[-1] + y[-1] + 1) - t / 5
    shades = np.zeros((x.size, 4))
    for channel, centre in enumerate((0, 1 / 3, 2 / 3)):
        turn = hue - centre
        shades[:, channel] = 2 - 6 * np.abs(turn - np.rint(turn))
    return shades.clip(0, 1)


def breathe(t: float, x: NDArray[np.intp], y: NDArray[np.intp]) -> Shades:
    return np.full((1, 1), (0.6 + 0.4 * np.cos(t * np.pi / 2)) ** 2)


def chase(t: float, x: NDArray[np.intp], y: NDArray[np.intp]) -> Shades:
    lap = min(x[-1] + 1, 30)
    behind = (t * lap / 2 - x) % lap
    head = (behind - lap + 1).clip(0)  # the LED that it is moving on to
    return np.asarray(head + (1 - behind / max(1, lap / 3)).clip(0) ** 2)[:, None]


def twinkle(t: float, x: NDArray[np.intp], y: NDArray[np.intp]) -> Shades:
    star = np.arange(x.size)
    phase = t * (0.3 + 0.4 * _random(star)) + _random(star + 1500)
    lit = _random(star * 61 + phase.astype(np.intp) * 997) < 0.4
    return np.asarray(lit * np.sin(np.pi * phase) ** 4)[:, None]


def fire(t: float, x: NDArray[np.intp], y: NDArray[np.intp]) -> Shades:
    """Draw flames that rise from a matrix's bottom row, or from a strip's first LED."""
    column, height = (x, 1 - y / y[-1]) if y[-1] else (y, x / max(1, x[-1]))
    flames = 0.65 * _noise(column, 4 * height - 5 * t) + 0.35 * _noise(column + 5, 11 * height - 9 * t)
    heat = (0.45 + 0.8 * flames - 0.95 * height).clip(0, 1)[:, None]
    # Cooler flames lose their green and blue first, so they redden as they dim.
    return np.asarray(heat ** np.array([1.2, 2.6, 4, 4]))


EFFECTS: dict[str, tuple[Callable[[float, NDArray[np.intp], NDArray[np.intp]], Shades], Color]] = {
    "rainbow": (rainbow, (255, 255, 255, 0)),
    "breathe": (breathe, (255, 140, 40, 0)),
    "chase": (chase, (0, 140, 255, 0)),
    "twinkle": (twinkle, (255, 210, 140, 0)),
    "fire": (fire, (255, 170, 30, 0)),
}
