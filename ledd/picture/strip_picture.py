"""One strip's frame: from its layers, through colour and brightness, to the wire's levels."""

from typing import NamedTuple

import numpy as np

from ledd.base.pixels import Pixels
from ledd.config.strips import StripSetup
from ledd.picture.dimmers import Dimmers
from ledd.picture.fade import Floats
from ledd.picture.levels import UNITY, WideLevels, apply_gain, apply_gamma, extract_white, mix_in_white
from ledd.picture.quantize import dither_levels, round_levels
from ledd.picture.stack import Stack

ANIMATION_S = 1 / 60
DITHER_S = 1 / 400


class Rendered(NamedTuple):
    """One frame for a strip."""

    pixels: Pixels
    limited: bool
    again_s: float | None
    """How soon another frame is wanted; None for a still picture."""


class StripPicture:
    """Renders one strip's stack of layers."""

    def __init__(self, strip: StripSetup, dimmers: Dimmers) -> None:
        self.strip = strip
        self.stack = Stack(strip.count)
        self._dimmers = dimmers
        self._gains: tuple[Floats, WideLevels | None] | None = None

    def dimmed(self) -> None:
        """Note that a dimmer on this strip has changed."""
        self._gains = None

    def render(self, now: float, frame: int) -> Rendered:
        """Compose a frame. `frame` counts those that have gone to the wire, for dithering."""
        strip, stack = self.strip, self.stack
        layers = [layer_slice.layer for layer_slice in stack.visible]
        gain, fading = self._gain(now)
        again_s = ANIMATION_S if fading or any(layer.moving for layer in layers) else None
        # A fade may come from a colour with white in it.
        mix = strip.channels == 3 and any(layer.has_white or layer.fades for layer in layers)
        extract, budget = strip.config.white == "extract", strip.level_budget
        if flat := stack.flatten(now):
            pixels, gamma = flat
            untouched = gamma == 1 and gain is None and not mix and not extract
            if untouched and (budget is None or int(pixels.sum()) <= budget):
                return Rendered(pixels, False, again_s)
            levels = apply_gamma(pixels, gamma).astype(np.uint32)
        else:
            levels = stack.compose(now).astype(np.uint32)
        if mix:
            mix_in_white(levels)
        if extract:
            extract_white(levels)
        if gain is not None:
            lit = None if fading else self._to_keep_lit(levels, gain)
            apply_gain(levels, gain)
            if lit is not None:
                levels[lit] = np.maximum(levels[lit], 1 << 8)
        steps = strip.dither_steps
        pixels, limited, dithering = (
            dither_levels(levels, budget, frame, steps) if steps > 1 else round_levels(levels, budget)
        )
        return Rendered(pixels, limited, DITHER_S if dithering else again_s)

    def _gain(self, now: float) -> tuple[WideLevels | None, bool]:
        """Return each channel's gain with the white balance, or None for no change; and whether it fades."""
        cached, fading = self._gains, False
        if cached is None:
            gains, fading = self._dimmers.gains(self.strip, now)
            cached = gains, self._balanced(gains)
            self._gains = None if fading else cached
        if all(each.layer.options.brightness is None for each in self.stack.visible):
            return cached[1], fading
        gains = cached[0].copy()
        for each in self.stack.visible:
            reach, own = each.segment.reach, each.layer.options.brightness
            opacity = each.blend(now)[1][:, 0]
            gains[reach] += ((cached[0][reach] if own is None else own) - gains[reach]) * opacity
        return self._balanced(gains), fading

    def _balanced(self, gains: Floats) -> WideLevels | None:
        gain = gains[:, None] * self.strip.config.white_balance
        return None if (gain == 1).all() else np.asarray(np.rint(gain * UNITY), np.uint32)

    def _to_keep_lit(self, levels: WideLevels, gain: WideLevels) -> tuple[np.ndarray, np.ndarray] | None:
        """Return the LEDs that must not round to black, and the brightest channel of each."""
        if not any(each.layer.options.keep_lit for each in self.stack.visible):
            return None
        wanted = np.zeros(self.strip.count, bool)
        for each in self.stack.visible:
            wanted[each.segment.reach][each.mask] = each.layer.options.keep_lit and not each.layer.moving
        light = levels * gain
        leds = np.flatnonzero(wanted & light.any(axis=1))
        return leds, light[leds].argmax(axis=1)
