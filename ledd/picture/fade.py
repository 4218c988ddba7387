"""Fades, for a dimmer as a whole and for each pixel of a layer."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index
from ledd.wire.words import COLUMNS

Floats = NDArray[np.floating[Any]]
Blend = tuple[Floats, Floats]
"""Colour already multiplied by opacity, and opacity."""
Where = slice | Index | NDArray[np.bool_]


@dataclass(frozen=True)
class Ramp:
    """The progress of a fade, from 0 to 1."""

    start: float
    seconds: float
    paused_until: float = -math.inf

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def progress(self, now: float) -> float:
        now = max(now, self.paused_until)
        return 1 if now >= self.end else max(0, now - self.start) / self.seconds

    def paused(self, now: float, until: float) -> "Ramp":
        delay_s = until - max(now, self.paused_until)
        return Ramp(self.start + delay_s, self.seconds, until) if delay_s > 0 and now < self.end else self


class PixelFades:
    """What each pixel of a layer fades from, and when."""

    def __init__(self, count: int) -> None:
        self.color: Floats = np.zeros((count, len(COLUMNS)), np.float32)
        self.opacity: Floats = np.zeros((count, 1), np.float32)
        self._ends_at: Floats = np.full(count, -np.inf)
        self._seconds: Floats = np.ones(count)

    @property
    def end(self) -> float:
        return float(self._ends_at.max())

    def start(self, where: Where, old: Blend, now: float, seconds: float | Floats) -> None:
        """Start some pixels' fades. `old` and any array of seconds cover the whole layer."""
        seconds = seconds[where] if isinstance(seconds, np.ndarray) else seconds
        self.color[where], self.opacity[where] = old[0][where], old[1][where]
        self._ends_at[where], self._seconds[where] = now + seconds, np.maximum(seconds, 1e-9)

    def delay(self, seconds: float) -> None:
        self._ends_at += seconds

    def stop(self, where: Where) -> None:
        self._ends_at[where], self.opacity[where] = -np.inf, 0

    def remaining(self, now: float) -> Floats:
        """Return, as a column, the share of each pixel that is still the old."""
        share: Floats = ((self._ends_at - now) / self._seconds).clip(0, 1).astype(np.float32)
        return share[:, None]

    def resized(self, source: Index) -> "PixelFades":
        """Return the fades of a layer whose pixels were these of this one."""
        other = PixelFades(0)
        vars(other).update({name: array[source] for name, array in vars(self).items()})
        return other
