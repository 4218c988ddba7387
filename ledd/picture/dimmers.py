"""Brightness: one dimmer for each target. They apply in turn, from the strip to its narrowest zone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import StrictBool

from ledd.base.pixels import Index
from ledd.config.strips import StripSetup
from ledd.picture.fade import Floats, Ramps
from ledd.picture.layout import Layout
from ledd.picture.lightness import level_of
from ledd.values.fields import Share


@dataclass(frozen=True)
class Dimmer:
    """One target's brightness."""

    level: Share
    absolute: StrictBool = False
    """Whether it takes the place of its strip's, as a light's does, instead of multiplying it."""

    def apply(self, outer: float) -> float:
        return self.level if self.absolute else self.level * outer


UNDIMMED = Dimmer(1)


def gain_of(brightness: Floats, strip: StripSetup) -> Floats:
    """Return the share of its level that a brightness leaves an LED."""
    return level_of(brightness, strip.chip.gamma) if strip.config.dimming == "even" else brightness


@dataclass
class _Fade:
    """Each LED fades by itself, since the product of two fading dimmers can pass both of its ends."""

    old: Floats
    ramps: Ramps
    paused_until: float = -math.inf


class Dimmers:
    """The gain of each strip's LEDs. The lights own the settings, of which this has a copy."""

    def __init__(self) -> None:
        self._settings: dict[str, Dimmer] = {}
        self._fades: dict[str, _Fade] = {}

    def configure(self, layout: Layout, strips: Mapping[str, StripSetup]) -> None:
        """Take up new targets. Those that stay keep their settings and their fades."""
        self._layout, self._strips = layout, strips
        self._settings = {name: dimmer for name, dimmer in self._settings.items() if name in layout.targets}
        self._final: dict[str, Floats] = {}
        self._fades = {name: fade for name, fade in self._fades.items() if name in strips}
        for name, fade in self._fades.items():
            source = np.arange(strips[name].count).clip(max=len(fade.old) - 1)
            fade.old, fade.ramps = fade.old[source], fade.ramps.resized(source)

    def change(self, dimmers: Mapping[str, Dimmer | None], fade_s: float, now: float) -> None:
        """Set dimmers, where None stands for the config's. Their LEDs fade from where they are."""
        strips = self._layout.strips_of(dimmers)
        old = {strip: self.gains(strip, now) for strip in strips if fade_s or self.fading(strip, now)}
        settings = self._settings | dict(dimmers)
        self._settings = {name: dimmer for name, dimmer in settings.items() if dimmer}
        for strip in strips:
            self._final.pop(strip, None)
        for strip, gains in old.items():
            leds = np.zeros(len(gains), bool)
            for name in dimmers:
                if segment := self._layout.targets[name].segments.get(strip):
                    leds[segment.reach] |= segment.member
            fade = self._fades.setdefault(strip, _Fade(np.zeros(len(gains)), Ramps(len(gains))))
            fade.old[leds] = gains[leds]
            fade.ramps.start(leds, max(now, fade.paused_until), fade_s)
            if not fade_s:
                fade.ramps.stop(leds)
            elif self._strips[strip].config.dimming == "even":
                fade.ramps.pace(
                    leds, gains[leds], self.gains(strip, math.inf)[leds], self._strips[strip].chip.gamma
                )

    def pace_with(
        self, strip: str, leds: Index, starts_at: float, ends_at: float, old: float, new: float, gamma: float
    ) -> None:
        """Give the dimmers' fades the pace of a colour's fade with the same times, so both move as one."""
        if fade := self._fades.get(strip):
            fade.ramps.pace(leds[fade.ramps.run_with(starts_at, ends_at)[leds]], old, new, gamma)

    def pause(self, strip: str, now: float, until: float) -> None:
        if (fade := self._fades.get(strip)) and (delay_s := until - max(now, fade.paused_until)) > 0:
            fade.paused_until = until
            fade.ramps.delay(delay_s)

    def end_fades(self) -> None:
        self._fades.clear()

    def fading(self, strip: str, now: float) -> bool:
        return strip in self._fades and now < self._fades[strip].ramps.end

    def still_for_s(self, strip: str, now: float) -> float:
        """Return how long the strip can go without a new frame, before anyone would see a step."""
        return self._fades[strip].ramps.step_s(now) if self.fading(strip, now) else math.inf

    def gains(self, strip: str, now: float) -> Floats:
        """Return each LED's gain from 0 to 1. The array must not be changed."""
        if strip not in self._final:
            self._final[strip] = self._final_gains(self._strips[strip])
        final = self._final[strip]
        if not self.fading(strip, now):
            return final
        fade = self._fades[strip]
        gains: Floats = final + (fade.old - final) * fade.ramps.remaining(max(now, fade.paused_until))
        return gains

    def _final_gains(self, strip: StripSetup) -> Floats:
        gains = np.full(
            strip.count, self._settings.get(strip.name, Dimmer(strip.config.brightness)).level, float
        )
        for name in self._layout.on_strip[strip.name][1:]:
            if (dimmer := self._settings.get(name, UNDIMMED)) != UNDIMMED:
                segment = self._layout.targets[name].segments[strip.name]
                leds = gains[segment.reach]
                leds[segment.member] = dimmer.level * (1 if dimmer.absolute else leds[segment.member])
        return gain_of(gains, strip)
