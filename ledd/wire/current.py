"""Estimate the current that a chain draws."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index
from ledd.wire.chips import Chip
from ledd.wire.words import COLUMNS, WordFormat

MAX_GAIN = 31
ALL = slice(None)
Leds = slice | Index


class CurrentModel:
    """The dark current of a chain, and what its levels add to that."""

    def __init__(self, chip: Chip, words: WordFormat, gain: Sequence[int] = ()) -> None:
        self.chip_idle_ma = chip.idle_ma
        # A chip that drives several LEDs of one channel each shares its dark current among them.
        self.led_idle_ma = chip.idle_ma / max(1, words.chip_bytes * 8 // words.bits)
        self.skipped_ma = words.skip * chip.idle_ma
        self.idle_ma = words.count * self.led_idle_ma + self.skipped_ma
        self._in_series = chip.dies_in_series
        self._full_ma = np.zeros((words.count, words.width))
        for leds, _, order in words.runs():
            self._full_ma[leds] = [order.count(letter) * chip.channel_ma for letter in COLUMNS[: words.width]]
        self._full_ma[:, : len(gain)] *= 1 + np.array(gain) / MAX_GAIN
        self.heaviest_ma = float(self._full_ma.max())
        """The most that one channel draws."""
        self.even = not self._in_series and bool(np.isin(self._full_ma, (0, self.heaviest_ma)).all())
        """Whether the current depends on the sum of the levels alone."""
        self.full_white_ma = self.idle_ma + self.lit_ma(self._full_ma > 0, 1)

    def lit_ma(self, levels: NDArray[Any], full: int, leds: Leds = ALL) -> float:
        """Return what these LEDs' levels add to the dark current. Raw levels count as the worst case."""
        if self.even or levels.shape[1] == 1:
            return int(levels.sum()) * self.heaviest_ma / full
        channels = levels * self._full_ma[leds]
        return float((channels.max(axis=1) if self._in_series else channels).sum() / full)
