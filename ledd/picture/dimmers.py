"""Brightness: one dimmer for each target. An LED gets the product of all that it belongs to."""

from collections.abc import Mapping

import numpy as np

from ledd.config.strips import StripSetup
from ledd.picture.layer import Ramp
from ledd.picture.layout import Target
from ledd.picture.levels import UNITY, WideLevels


class Dimmers:
    """The brightness of every target, and the gains that follow for each strip."""

    def __init__(self) -> None:
        self.levels: dict[str, float] = {}
        """Where each is set, though a fade may still be on its way there."""
        self.configured: dict[str, float] = {}
        self._fades: dict[str, tuple[float, Ramp]] = {}
        self._gains: dict[str, WideLevels | None] = {}
        self._targets: Mapping[str, Target] = {}

    def configure(self, targets: Mapping[str, Target], strips: Mapping[str, StripSetup]) -> None:
        """Take up new targets. A live setting outlasts a reload, unless the config's own has changed."""
        configured = {name: strips[name].config.brightness if name in strips else 1.0 for name in targets}
        kept = {name for name, level in configured.items() if self.configured.get(name) == level}
        self.levels = configured | {name: self.levels[name] for name in kept}
        self._fades = {name: fade for name, fade in self._fades.items() if name in kept}
        self.configured, self._targets, self._gains = configured, targets, {}

    def set(self, name: str, level: float, fade_s: float, now: float) -> None:
        self._fades[name] = (self._level(name, now), Ramp(now, fade_s))
        self.levels[name] = level
        for strip in self._targets[name].segments:
            self._gains.pop(strip, None)

    def end_fades(self) -> None:
        self._fades.clear()

    def _level(self, name: str, now: float) -> float:
        if name not in self._fades:
            return self.levels[name]
        old, ramp = self._fades[name]
        return old + (self.levels[name] - old) * ramp.progress(now)

    def gain(self, strip: StripSetup, now: float) -> tuple[WideLevels | None, bool]:
        """Return each channel's gain with the white balance, or None for no change; and whether it fades."""
        if strip.name in self._gains:
            return self._gains[strip.name], False
        gain, fading = np.tile(strip.config.white_balance, (strip.count, 1)), False
        for name, target in self._targets.items():
            if segment := target.segments.get(strip.name):
                fading |= name in self._fades and now < self._fades[name][1].end
                if (level := self._level(name, now)) != 1:
                    gain[segment.reach][segment.member] *= level
        result = None if (gain == 1).all() else np.rint(gain * UNITY).astype(np.uint32)
        if not fading:
            self._gains[strip.name] = result
        return result, fading
