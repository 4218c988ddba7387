"""Fades, each pixel's with a time of its own."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index
from ledd.picture.lightness import even_share
from ledd.wire.words import COLUMNS

Floats = NDArray[np.floating[Any]]
Blend = tuple[Floats, Floats]
"""Colour already multiplied by opacity, and opacity."""
Where = slice | Index | NDArray[np.bool_]

PEAK = len(COLUMNS)
"""The extra column for even dimming: each LED's peak level, from which its range of brightness follows."""
# Keeps the ratio of two gains defined where both are 0.
_LEAST_GAIN = 1e-9
_SAME_TIME_S = 0.1
# With this many, a step is a ninth of a level of 8 bits. Even beside black it is less than 0.4 in CIE L*.
FADE_STEPS = 2400
LONGEST_STEP_S = 1


def step_of(fade_s: float) -> float:
    """Return how long a fade of this length can rest between two frames."""
    return min(LONGEST_STEP_S, fade_s / FADE_STEPS)


class Ramps:
    """When each pixel's fade ends, and how long it takes."""

    def __init__(self, count: int) -> None:
        self._ends_at: Floats = np.full(count, -np.inf)
        self._seconds: Floats = np.ones(count)
        self._paces: Floats | None = None
        """For fades that are even in lightness: the old level, the new level and the chip's gamma."""

    @property
    def end(self) -> float:
        return float(self._ends_at.max())

    def start(self, where: Where, now: float, seconds: float | Floats) -> None:
        """Start some pixels' fades. An array of seconds covers all the pixels."""
        seconds = seconds[where] if isinstance(seconds, np.ndarray) else seconds
        self._ends_at[where], self._seconds[where] = now + seconds, np.maximum(seconds, 1e-9)
        if self._paces is not None:
            self._paces[where] = 1

    def pace(self, where: Where, old: float | Floats, new: float | Floats, gamma: float) -> None:
        """Have fades that have just been started move evenly in lightness, between these levels."""
        if self._paces is None:
            self._paces = np.ones((len(self._seconds), 3))
        self._paces[where, 0], self._paces[where, 1], self._paces[where, 2] = old, new, gamma

    def run_with(self, starts_at: float, ends_at: float) -> NDArray[np.bool_]:
        """Return the pixels whose fades have about these times."""
        same_end = np.abs(self._ends_at - ends_at) < _SAME_TIME_S
        return np.asarray(same_end & (np.abs(self._ends_at - self._seconds - starts_at) < _SAME_TIME_S))

    def stop(self, where: Where) -> None:
        self._ends_at[where] = -np.inf

    def delay(self, seconds: float) -> None:
        self._ends_at += seconds

    def step_s(self, now: float) -> float:
        """Return how long the quickest of the fades that are under way can rest between two frames."""
        seconds = self._seconds.min(where=self._ends_at > now, initial=np.inf)
        return step_of(float(seconds)) if seconds < np.inf else 0

    def seconds_left(self, now: float) -> Floats:
        return np.asarray(np.maximum(self._ends_at - now, 0))

    def remaining(self, now: float) -> Floats:
        """Return the share of each fade that is still to come."""
        share: Floats = ((self._ends_at - now) / self._seconds).clip(0, 1)
        return share if self._paces is None else even_share(share, *self._paces.T)

    def resized(self, source: Index) -> "Ramps":
        """Return a copy for another number of pixels. `source` gives the old pixel for each new one."""
        other = Ramps(0)
        other._ends_at, other._seconds = self._ends_at[source], self._seconds[source]
        other._paces = None if self._paces is None else self._paces[source]
        return other


class PixelFades:
    """What each pixel of a layer fades from, and when."""

    def __init__(self, count: int) -> None:
        self.ramps = Ramps(count)
        self.color: Floats = np.zeros((count, PEAK + 1), np.float32)
        self.opacity: Floats = np.zeros((count, 1), np.float32)
        self.gains: Floats | None = None
        """Each pixel's gain at the start and at the end of its fade; None while the two are the same."""
        self.sets_gain: NDArray[np.bool_] = np.zeros(count, bool)
        """The pixels whose gain this fade moves, because it starts or ends at a layer's own brightness."""

    @property
    def end(self) -> float:
        return self.ramps.end

    def start(self, where: Where, old: Blend, now: float, seconds: float | Floats) -> None:
        """Start some pixels' fades. `old` and any array of seconds cover the whole layer."""
        self.color[where], self.opacity[where] = old[0][where], old[1][where]
        self.ramps.start(where, now, seconds)
        if self.gains is not None:
            self.gains[where], self.sets_gain[where] = 1, False

    def set_gains(self, where: Where, gains: Floats, sets_gain: NDArray[np.bool_]) -> None:
        """Give the fades that have just been started their gains. Both arrays cover the whole layer."""
        if self.gains is None:
            self.gains = np.ones_like(gains)
        self.gains[where], self.sets_gain[where] = np.maximum(gains[where], _LEAST_GAIN), sets_gain[where]

    def stop(self, where: Where) -> None:
        self.ramps.stop(where)
        self.opacity[where], self.sets_gain[where] = 0, False

    def old_share(self, now: float) -> Floats:
        """Return, as a column, the share of each pixel's colour that is still the old.

        The gain multiplies that colour, so each end is weighted by its own gain. The light then goes
        straight from one end to the other, where a dim white that becomes a bright red would flash.
        """
        share = self.ramps.remaining(now)
        if self.gains is not None:
            old, new = share * self.gains[:, 0], (1 - share) * self.gains[:, 1]
            share = old / (old + new)
        return share.astype(np.float32)[:, None]

    def resized(self, source: Index) -> "PixelFades":
        """Return a copy for another number of pixels. `source` gives the old pixel for each new one."""
        other = PixelFades(0)
        other.ramps, other.sets_gain = self.ramps.resized(source), self.sets_gain[source]
        other.color, other.opacity = self.color[source], self.opacity[source]
        other.gains = None if self.gains is None else self.gains[source]
        return other
