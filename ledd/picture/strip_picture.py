"""One strip's frame: from its layers, through colour and brightness, to the wire's levels."""

from collections.abc import Mapping
from typing import NamedTuple, cast

import numpy as np

from ledd.base.pixels import Drive
from ledd.config.strips import StripSetup
from ledd.picture.dimmers import Dimmers
from ledd.picture.fade import Floats
from ledd.picture.layer import Layer
from ledd.picture.levels import FULL, UNITY, WideLevels, apply_gain, apply_gamma, fit_to_leds
from ledd.picture.limit import CurrentLimit
from ledd.picture.stack import Stack
from ledd.wire.current import Leds

ANIMATION_S = 1 / 60
DITHER_S = 1 / 400


class Composed(NamedTuple):
    """A strip's picture before the current limit: in 16 bits, or in 8 where those can go out as they are."""

    levels: WideLevels
    again_s: float | None = None
    """How soon another frame is wanted; None for a still picture."""


class Rendered(NamedTuple):
    """One frame for a strip."""

    pixels: Drive
    limited: bool
    again_s: float | None


class StripPicture:
    """Renders one strip's stack of layers."""

    def __init__(self, strip: StripSetup, dimmers: Dimmers, supplies: Mapping[str, Leds]) -> None:
        self.strip = strip
        self.stack = Stack(strip.count, strip.words.width)
        self.limit = CurrentLimit(strip, supplies)
        self._dimmers = dimmers
        self._last_gain: tuple[Floats, WideLevels | None] | None = None
        self._sections = [(leds, order) for leds, _, order in strip.words.runs()]
        self._extract = strip.config.white == "extract"
        # Whether every picture needs fitting to the LEDs, or only one with a white level.
        self._always_fit = (
            self._extract or strip.words.width > 4 or any("r" not in order for _, order in self._sections)
        )
        self._lacks_white = any("w" not in order for _, order in self._sections)

    def compose(self, now: float) -> Composed:
        stack = self.stack
        moving = white = False
        for each in stack.visible:
            moving |= each.layer.moving
            white |= each.layer.has_white or bool(each.layer.fades)  # it may fade from a colour with white
        gain, fading = self._gain(now), self._dimmers.fading(self.strip.name, now)
        again_s = ANIMATION_S if fading or moving else None
        fit = self._always_fit or (self._lacks_white and white)
        if flat := stack.flatten(now):
            pixels, gamma = flat
            if gamma == 1 and gain is None and not fit and self.limit.passes(pixels):
                return Composed(pixels, again_s)
            levels = apply_gamma(pixels, gamma).astype(np.uint32)
        else:
            levels = stack.compose(now).astype(np.uint32)
        for leds, order in self._sections if fit else ():
            fit_to_leds(levels[leds], order, self._extract)
        lit = None if fading else self._to_keep_lit(levels, gain)
        if gain is not None:
            apply_gain(levels, gain)
        if lit is not None:
            levels[lit] = np.maximum(levels[lit], 256 if self.strip.words.bits == 8 else 1)
        return Composed(levels, again_s)

    def gives_light(self, composed: Composed) -> bool:
        """Return whether any level is above 0 on the wire, whatever share of a supply it gets just now."""
        return int(composed.levels.max()) >= (1 if composed.levels.itemsize == 1 else self._least_level)

    @property
    def _least_level(self) -> int:
        """The least level in 16 bits that is not black on the wire."""
        return 1 if self.strip.words.bits == 16 else 128 // self.strip.dither_steps

    def lights(self, layer: Layer, gain: float) -> bool:
        """Return whether any of a still layer's pixels would be above 0 on the wire, at this gain."""
        config = self.strip.config
        *colors, white = (
            FULL * (peak / 255) ** (layer.options.gamma or config.gamma) for peak in layer.peaks
        )
        levels = (
            (*colors, white) if "w" in self.strip.words.letters else (*(each + white for each in colors), 0)
        )
        top = gain * max(level * balance for level, balance in zip(levels, config.white_balance, strict=True))
        return top > 0 if layer.options.keep_lit else round(top) >= self._least_level

    def quantize(self, composed: Composed, granted_ma: Mapping[str, float], frame: int) -> Rendered:
        """Apply the current limits. `frame` counts those that have gone to the wire, for dithering."""
        if composed.levels.itemsize == 1:
            return Rendered(cast(Drive, composed.levels), False, composed.again_s)
        pixels, limited, dithering = self.limit.quantize(composed.levels, granted_ma, frame)
        return Rendered(pixels, limited, DITHER_S if dithering else composed.again_s)

    def dimmer_gains(self, now: float) -> Floats:
        return self._dimmers.gains(self.strip.name, now)

    def gains(self, now: float) -> Floats:
        """Return each LED's gain from 0 to 1: the dimmers', or that of a layer with its own brightness."""
        dimmed, visible = self.dimmer_gains(now), self.stack.visible
        if not any(each.layer.sets_gain for each in visible):
            return dimmed
        gains = dimmed.copy()
        for each in visible:
            layer, reach = each.layer, each.segment.reach
            own = dimmed[reach] if layer.options.brightness is None else layer.options.brightness
            gains[reach] += (own - gains[reach]) * each.blend(now)[1][:, 0]
            if layer.fades and layer.fades.gains is not None:
                old, new = each.to_leds(layer.fades.gains).T
                remaining = each.to_leds(layer.fades.ramps.remaining(layer.clock(now)))
                moved = each.to_leds(layer.fades.sets_gain) & each.segment.member & (remaining > 0)
                np.copyto(gains[reach], new + (old - new) * remaining, where=moved)
        return gains

    def final_gains(self, when: float) -> Floats:
        """Return each LED's gain at some later time, by which the layers' fades are over."""
        dimmed = self.dimmer_gains(when)
        gains = dimmed.copy()
        for each in self.stack.slices if self._has_own_brightness else ():
            reach, own = each.segment.reach, each.layer.options.brightness
            np.copyto(gains[reach], dimmed[reach] if own is None else own, where=each.mask)
        return gains

    @property
    def _has_own_brightness(self) -> bool:
        return any(each.layer.options.brightness is not None for each in self.stack.slices)

    def steady(self, now: float) -> bool:
        """Return whether the gains stay as they are, whichever layer shows."""
        return not (self._dimmers.fading(self.strip.name, now) or self._has_own_brightness)

    def _gain(self, now: float) -> WideLevels | None:
        """Return each channel's gain with the white balance, or None for no change."""
        gains = self.gains(now)
        if not self._last_gain or self._last_gain[0] is not gains:
            self._last_gain = gains, self._balanced(gains)
        return self._last_gain[1]

    def _balanced(self, gains: Floats) -> WideLevels | None:
        balance = self.strip.config.white_balance
        gain = gains[:, None] * (*balance, balance[3])[: self.strip.words.width]
        return None if (gain == 1).all() else np.asarray(np.rint(gain * UNITY), np.uint32)

    def _to_keep_lit(
        self, levels: WideLevels, gain: WideLevels | None
    ) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the LEDs that must not round to black, and the brightest channel of each."""
        if not any(each.layer.options.keep_lit for each in self.stack.visible):
            return None
        wanted = np.zeros(self.strip.count, bool)
        for each in self.stack.visible:
            wanted[each.segment.reach][each.mask] = each.layer.options.keep_lit and not (
                each.layer.fades or each.is_effect
            )
        light = levels if gain is None else levels * gain
        leds = np.flatnonzero(wanted & light.any(axis=1))
        return leds, light[leds].argmax(axis=1)
