"""Effects that tell of something, as a status light does."""

import numpy as np

from ledd.effects.grid import Drawing, Grid

BLINK_TOP_SPEED = 2.5
"""In blinks a second. At WCAG's limit of 3, one late frame would put a change too many into a second."""


def bar(t: float, grid: Grid, intensity: float) -> Drawing:
    if grid.rows > grid.length:
        step, steps = grid.rows - 1 - grid.row, grid.rows
    else:
        step, steps = grid.column, grid.length
    return step / max(1, steps - 1), (intensity * steps - step).clip(0, 1)


def blink(t: float, grid: Grid, intensity: float) -> Drawing:
    lit = t % 1 < 0.1 + 0.8 * intensity
    return grid.along, np.full(1, float(lit))
