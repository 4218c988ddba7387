"""One strip's frame: from its layers, through colour and brightness, to the wire's levels."""

from collections.abc import Mapping
from typing import NamedTuple, cast

import numpy as np

from ledd.base.pixels import Drive
from ledd.config.strips import StripSetup
from ledd.picture.dimmers import Dimmers
from ledd.picture.fade import Floats
from ledd.picture.levels import UNITY, WideLevels, apply_gain, apply_gamma, fit_to_leds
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
        self._gains: tuple[Floats, WideLevels | None] | None = None
        self._sections = [(leds, order) for leds, _, order in strip.words.runs()]
        self._extract = strip.config.white == "extract"
        # Whether every picture needs fitting to the LEDs, or only one with a white level.
        self._always_fit = (
            self._extract or strip.words.width > 4 or any("r" not in order for _, order in self._sections)
        )
        self._lacks_white = any("w" not in order for _, order in self._sections)

    def dimmed(self) -> None:
        """Note that a dimmer on this strip has changed."""
        self._gains = None

    def compose(self, now: float) -> Composed:
        stack = self.stack
        moving = white = own_brightness = False
        for each in stack.visible:
            moving |= each.layer.moving
            white |= each.layer.has_white or bool(each.layer.fades)  # it may fade from a colour with white
            own_brightness |= each.layer.options.brightness is not None
        gain, fading = self._gain(now, own_brightness)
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
        if gain is not None:
            lit = None if fading else self._to_keep_lit(levels, gain)
            apply_gain(levels, gain)
            if lit is not None:
                levels[lit] = np.maximum(levels[lit], 256 if self.strip.words.bits == 8 else 1)
        return Composed(levels, again_s)

    def gives_light(self, composed: Composed) -> bool:
        """Return whether any level is above 0 on the wire, whatever share of a supply it gets just now."""
        top = int(composed.levels.max())
        if composed.levels.itemsize == 1 or self.strip.words.bits == 16:
            return top > 0
        return top >= 128 // self.strip.dither_steps

    def quantize(self, composed: Composed, granted_ma: Mapping[str, float], frame: int) -> Rendered:
        """Apply the current limits. `frame` counts those that have gone to the wire, for dithering."""
        if composed.levels.itemsize == 1:
            return Rendered(cast(Drive, composed.levels), False, composed.again_s)
        pixels, limited, dithering = self.limit.quantize(composed.levels, granted_ma, frame)
        return Rendered(pixels, limited, DITHER_S if dithering else composed.again_s)

    def _gain(self, now: float, own_brightness: bool) -> tuple[WideLevels | None, bool]:
        """Return each channel's gain with the white balance, or None for no change; and whether it fades."""
        cached, fading = self._gains, False
        if cached is None:
            gains, fading = self._dimmers.gains(self.strip, now)
            cached = gains, self._balanced(gains)
            self._gains = None if fading else cached
        if not own_brightness:
            return cached[1], fading
        gains = cached[0].copy()
        for each in self.stack.visible:
            reach, own = each.segment.reach, each.layer.options.brightness
            opacity = each.blend(now)[1][:, 0]
            gains[reach] += ((cached[0][reach] if own is None else own) - gains[reach]) * opacity
        return self._balanced(gains), fading

    def _balanced(self, gains: Floats) -> WideLevels | None:
        balance = self.strip.config.white_balance
        gain = gains[:, None] * (*balance, balance[3])[: self.strip.words.width]
        return None if (gain == 1).all() else np.asarray(np.rint(gain * UNITY), np.uint32)

    def _to_keep_lit(self, levels: WideLevels, gain: WideLevels) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the LEDs that must not round to black, and the brightest channel of each."""
        if not any(each.layer.options.keep_lit for each in self.stack.visible):
            return None
        wanted = np.zeros(self.strip.count, bool)
        for each in self.stack.visible:
            wanted[each.segment.reach][each.mask] = each.layer.options.keep_lit and not (
                each.layer.fades or each.is_effect
            )
        light = levels * gain
        leds = np.flatnonzero(wanted & light.any(axis=1))
        return leds, light[leds].argmax(axis=1)
