"""A strip's range of brightness: from the least level that lights its chips up to its ceiling."""

import numpy as np

from ledd.config.strips import StripSetup
from ledd.picture.dimmers import gain_of
from ledd.picture.fade import Floats
from ledd.picture.levels import FULL
from ledd.picture.lightness import from_least, lightness_of

MAIN_SHARE = 0.2
"""A channel with this share of the brightest one cannot go out without changing the hue."""


def _hue_headroom(levels: Floats) -> Floats:
    """Return how many times the least level each colour's brightest channel needs to keep its hue.

    At that, a main channel that is raised to the least level is at most twice too strong.
    """
    peaks = levels.max(axis=1)
    weakest = np.where(levels >= MAIN_SHARE * peaks[:, None], levels, np.inf).min(axis=1)
    ratios = np.divide(peaks, weakest, out=np.ones_like(weakest), where=weakest > 0)
    return np.asarray(np.ceil(ratios / 2))


def range_peaks(levels: Floats) -> Floats:
    """Return the peaks to give `shares` for plain colours: each one's highest level over its hue's headroom.

    The lowest brightness then gives the faintest light at which the colour still has its hue.
    """
    return np.asarray(levels.max(axis=1) / _hue_headroom(levels))


class BrightnessRange:
    """Maps brightness to one strip's levels, which are in 16 bits.

    A gain is the share of its level that the dimmers leave an LED.
    """

    def __init__(self, strip: StripSetup) -> None:
        self._strip, self._gamma = strip, strip.chip.gamma
        self._is_even = strip.config.dimming == "even"
        wire_step = 256 if strip.words.bits == 8 else 1
        self._step = wire_step // strip.dither_steps
        self.most = round(FULL * strip.ceiling)
        self.least = min(strip.chip.least_level * wire_step, self.most)
        """The least level that lights the chips steadily."""
        self.above_zero = max(1, self._step // 2)
        """The least level that is not rounded to 0."""
        self.faintest = self.least - wire_step + self.above_zero
        """The least level that is rounded to one that gives light."""

    def shares(self, gains: Floats, peaks: Floats) -> Floats:
        """Return what these gains leave of pictures with these highest levels."""
        if self._is_even and gains.min() < 1:
            gains = from_least(gains, self.least / np.maximum(peaks * self._strip.ceiling, 1), self._gamma)
        return gains * self._strip.ceiling

    def share_at(self, brightness: float, color: Floats | None = None) -> float:
        """Return what a brightness leaves of a frame, or of a plain colour that is given as one row."""
        peaks = np.array([float(FULL)]) if color is None else range_peaks(color)
        return float(self.shares(gain_of(np.array([brightness], float), self._strip), peaks)[0])

    def brightness_for(self, level: float, color: Floats) -> float:
        """Return the brightness at which a plain colour's highest level is `level`, or else 0."""
        gain = min(1, level / float(color.max()) / self._strip.ceiling)
        if not (self._is_even and gain < 1):
            return gain
        least = self.least / float(range_peaks(color)[0]) / self._strip.ceiling
        lowest, wanted = lightness_of(np.array([least, gain]), self._gamma)
        return 0 if wanted < lowest - 1e-9 else max(1e-4, float((wanted - lowest) / (1 - lowest)))

    def keep_hue(self, levels: Floats) -> Floats:
        """Return the nearest levels at which each colour's main channels all give light. Pass no black."""
        peaks = levels.max(axis=1, keepdims=True)
        shares, lowest = levels / peaks, self.least * _hue_headroom(levels)[:, None]
        # The other channels follow the brightest as it is rounded, so that their ratios are the nearest.
        kept = shares * np.maximum(np.floor(peaks / self._step + 0.5) * self._step, lowest)
        return np.asarray(
            np.where(shares >= MAIN_SHARE, np.maximum(kept, self.least), kept).clip(0, self.most)
        )
