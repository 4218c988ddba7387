"""Where a target's pixels lie, in the forms that effects need."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Shades = NDArray[np.floating[Any]]
"""A number for each pixel, or one for all."""
Drawing = tuple[Shades, Shades]
"""Each pixel's place in the palette and its brightness, both from 0 to 1."""


class Grid:
    """A strip or a matrix. A matrix of one row or one column counts as a strip."""

    def __init__(self, count: int, width: int) -> None:
        self.index = np.arange(count)
        self.y, self.x = np.divmod(self.index, width)
        self.is_matrix = 1 < width < count
        self.length, self.rows = (width, count // width) if self.is_matrix else (count, 1)
        self.row, self.column = np.divmod(self.index, self.length)
        self.along: Shades = (self.x + self.y) / max(1, self.x[-1] + self.y[-1])
        """From 0 at the first pixel to 1 at the last, across a matrix's diagonal."""
        self.up: Shades = 1 - self.row / (self.rows - 1) if self.is_matrix else np.full(count, 0.5)
        """From 0 in a matrix's bottom row to 1 in its top row."""
        self.unit = float(
            np.clip((self.length * self.rows) ** 0.5 * (0.45 if self.is_matrix else 1.4), 3, 40)
        )
        """A size in pixels for a wave or a blob, so that a small target shows a few and a large one many."""
        self.u: Shades = self.column / self.unit
        self.v: Shades = self.row / self.unit

    @cached_property
    def diagonal(self) -> Shades:
        """The number of steps from the first pixel, along and down."""
        return (self.column + self.row).astype(float)


grid_of = lru_cache(maxsize=256)(Grid)
