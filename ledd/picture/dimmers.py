"""Brightness: one dimmer for each target. From the widest in, each acts on what those before it left."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ledd.config.strips import StripSetup
from ledd.picture.fade import Floats, Ramp
from ledd.picture.layout import Layout


class Dimmer(NamedTuple):
    """One target's brightness."""

    level: float
    absolute: bool = False
    """Whether it takes the place of its strip's, as a light's does, instead of multiplying it."""

    @property
    def terms(self) -> tuple[float, float]:
        """The factor on the gain so far, and what is added to it. A fade blends these."""
        return (0, self.level) if self.absolute else (self.level, 0)


class Dimmers:
    """The brightness of every target, and the gains that follow for each strip's LEDs."""

    def __init__(self) -> None:
        self.settings: dict[str, Dimmer] = {}
        """Where each is set, though a fade may still be on its way there."""
        self.configured: dict[str, float] = {}
        self.touched: set[str] = set()
        """Those that have been set, even if only to what the config gives them."""
        self._fades: dict[str, tuple[tuple[float, float], Ramp]] = {}

    def configure(self, layout: Layout, strips: Mapping[str, StripSetup]) -> None:
        """Take up new targets. A live setting outlasts a reload, unless the config's own has changed."""
        configured = {
            name: strips[name].config.brightness if name in strips else 1.0 for name in layout.targets
        }
        kept = {name for name, level in configured.items() if self.configured.get(name) == level}
        self.settings = {
            name: self.settings[name] if name in kept else Dimmer(level) for name, level in configured.items()
        }
        self._fades = {name: fade for name, fade in self._fades.items() if name in kept}
        self.touched &= kept
        self.configured, self._layout = configured, layout

    def change(self, name: str, dimmer: Dimmer, fade_s: float, now: float) -> set[str]:
        """Set a dimmer, and return the strips that this may change.

        Zones on it whose brightness was absolute follow it from now on, in the proportion that they had.
        """
        changes = {name: dimmer}
        self.touched.add(name)
        for zone in self._layout.narrower(name):
            if (setting := self.settings[zone]).absolute:
                outer = self.outer_level(zone)
                changes[zone] = Dimmer(setting.level / outer if setting.level < outer else 1)
        for each, new in changes.items():
            self._fades[each] = (self._terms(each, now), Ramp(now, fade_s))
            self.settings[each] = new
        return {strip for each in changes for strip in self._layout.targets[each].segments}

    def pause(self, strip: str, now: float, until: float) -> None:
        for name in self._fades.keys() & self._layout.on_strip[strip]:
            terms, ramp = self._fades[name]
            self._fades[name] = terms, ramp.paused(now, until)

    def end_fades(self) -> None:
        self._fades.clear()

    def level(self, name: str) -> float:
        """Return the brightness that the target's LEDs are set to, with that of the targets around it."""
        factor, added = self.settings[name].terms
        return factor * self.outer_level(name) + added

    def outer_level(self, name: str) -> float:
        """Return the brightness that a target gets from its brightest strip and the zones that hold it."""
        strips = self._layout.targets[name].segments
        level = 1.0 if name in strips else max(self.settings[strip].level for strip in strips)
        for outer in self._layout.around(name):
            if outer not in strips:
                factor, added = self.settings[outer].terms
                level = factor * level + added
        return level

    def _terms(self, name: str, now: float) -> tuple[float, float]:
        factor, added = self.settings[name].terms
        if name not in self._fades:
            return factor, added
        (old_factor, old_added), ramp = self._fades[name]
        old = 1 - ramp.progress(now)
        return factor + (old_factor - factor) * old, added + (old_added - added) * old

    def gains(self, strip: StripSetup, now: float) -> tuple[Floats, bool]:
        """Return each LED's gain from 0 to 1, and whether any is fading."""
        gains, fading = np.ones(strip.count), False
        for name in self._layout.on_strip[strip.name]:
            fading |= name in self._fades and now < self._fades[name][1].end
            factor, added = self._terms(name, now)
            if (factor, added) != (1, 0):
                segment = self._layout.targets[name].segments[strip.name]
                leds = gains[segment.reach]
                leds[segment.member] = leds[segment.member] * factor + added
        return gains, fading
