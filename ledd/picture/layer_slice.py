"""The part of a layer that lies on one strip, in the order of that strip's LEDs."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Pixels
from ledd.config.strips import StripSetup
from ledd.effects.pattern import Pattern
from ledd.picture.fade import Blend, Floats
from ledd.picture.layer import Layer
from ledd.picture.layout import Segment, as_bits
from ledd.picture.levels import FULL, Levels, apply_gamma
from ledd.values.colors import Color
from ledd.values.temperature import kelvin_of, mix


class LayerSlice:
    """Maps a layer's pixels to one strip's LEDs."""

    def __init__(self, layer: Layer, strip: StripSetup) -> None:
        self.layer = layer
        self.strip = strip
        self.segment = layer.target.segments[strip.name]
        self.remask([])

    def remask(self, hidden: Iterable[Segment]) -> None:
        """Find the LEDs that it covers, leaving out those of the `hidden` segments."""
        reach, fades = self.segment.reach, self.layer.fades
        self.mask = self.to_leds(self.layer.covered) & self.segment.member
        for segment in hidden:
            leds = np.zeros(self.strip.count, bool)
            leds[segment.reach] = segment.member
            self.mask &= ~leds[reach]
        self.solid = bool(self.mask.all())
        self.bits = as_bits(self.mask, reach.start)
        """The same as `mask`, with a bit for each of the strip's LEDs."""
        self.showing_bits = self.bits
        """The LEDs that it covers, and those on which it is still fading out."""
        if fades:
            self.showing_bits |= as_bits(
                self.to_leds(fades.opacity[:, 0] > 0) & self.segment.member, reach.start
            )

    def to_leds(self, per_pixel: NDArray[Any]) -> NDArray[Any]:
        return per_pixel if self.segment.pixel is None else per_pixel.take(self.segment.pixel, axis=0)

    @property
    def gamma(self) -> float | None:
        """The gamma of all its pixels, or None if they differ."""
        gamma = self.layer.gammas.value
        return None if isinstance(gamma, np.ndarray) else gamma or self.strip.config.gamma

    @property
    def is_effect(self) -> bool:
        """Whether its levels lie between the 8-bit ones."""
        return bool(self.layer.pattern and self.layer.pattern.effect)

    @property
    def flat_gamma(self) -> float | None:
        """The gamma of all its pixels, or None if they differ, fade or lie between the 8-bit levels."""
        return None if self.layer.fades or self.is_effect or self._vanishes else self.gamma

    @property
    def _vanishes(self) -> bool:
        """Whether it is a colour that must stay lit, although its gamma leaves nothing even in 16 bits."""
        layer = self.layer
        return layer.options.keep_lit and 0 < FULL * (max(layer.peaks) / 255) ** (self.gamma or 1) < 1

    def pixels(self, now: float) -> Pixels:
        """Return the pixels in the strip's order and columns. This may be the layer's own array."""
        return (
            self._exact(now).astype(np.uint8)
            if self.layer.has_temperature
            else self._arranged(self.layer.pixels)
        )

    def _arranged(self, per_pixel: NDArray[Any]) -> NDArray[Any]:
        leds = self.to_leds(per_pixel)
        # A white level goes to the warm and the cool LED alike.
        return leds if self.strip.words.width == 4 else leds[:, [0, 1, 2, 3, 3]]

    def _exact(self, now: float) -> Floats:
        """Return the pattern's levels from 0 to 255, unrounded."""
        layer = self.layer
        if layer.pattern and layer.has_temperature:
            return self._temperature(layer.pattern, now)
        return self._arranged(layer.animate(now))

    def _temperature(self, pattern: Pattern, now: float) -> Floats:
        """Draw a pattern that has temperatures, mixed for each section's own LEDs."""
        strip, reach = self.strip, self.segment.reach
        pixels = np.zeros((strip.count, strip.words.width))
        for leds, _, order in strip.words.runs():
            inside = slice(max(0, leds.start - reach.start), max(0, leds.stop - reach.start))
            for column in range(3, 5 if "c" in order else 4):
                drawn = self.to_leds(
                    self.layer.draw_pattern(pattern, now, partial(self._mixed, order, column))
                )
                pixels[reach][inside, :3] = drawn[inside, :3]
                pixels[reach][inside, column] = drawn[inside, 3]
        return pixels[reach]

    def _mixed(self, order: str, white_column: int, color: Color) -> Color:
        if not (kelvin := kelvin_of(color)):
            return color
        levels = mix(kelvin, self.strip.white_kelvins(order), self.gamma or 1, "r" in order)
        return levels[0], levels[1], levels[2], levels[white_column]

    def levels(self, now: float) -> Levels:
        if (gamma := self.gamma) and self.is_effect:
            exact = self._exact(now)
            return (256 * exact if gamma == 1 else FULL * (exact / 255) ** gamma).astype(np.uint16, order="C")
        if self._vanishes:
            return np.asarray(self.pixels(now) == max(self.layer.peaks), np.uint16)
        if gamma:
            return apply_gamma(self.pixels(now), gamma)
        gammas = self.to_leds(np.asarray(self.layer.gammas.value))[:, None]
        levels = FULL * (self.pixels(now) / 255) ** np.where(gammas, gammas, self.strip.config.gamma)
        return np.asarray(np.rint(levels), np.uint16)

    def blend(self, now: float) -> Blend:
        opacity = self.mask.astype(np.float32)[:, None]
        color = self.levels(now) * opacity
        if not (fades := self.layer.fades):
            return color, opacity
        old = self.to_leds(fades.old_share(self.layer.clock(now))) * self.segment.member[:, None]
        return (
            color + (self.to_leds(fades.color)[:, : color.shape[1]] - color) * old,
            opacity + (self.to_leds(fades.opacity) - opacity) * old,
        )
