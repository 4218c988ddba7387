"""The part of a layer that lies on one strip, in the order of that strip's LEDs."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Pixels
from ledd.config.strips import StripSetup
from ledd.effects.pattern import Pattern
from ledd.picture.brightness import range_peaks
from ledd.picture.fade import PEAK, Blend, Floats, step_of
from ledd.picture.layer import Layer
from ledd.picture.layout import Segment, as_bits
from ledd.picture.levels import FULL, Levels, apply_gamma
from ledd.picture.strip_colors import DECODED, SCREEN, StripColors
from ledd.values.colors import Color
from ledd.values.temperature import kelvin_of, mix


class LayerSlice:
    """Maps a layer's pixels to one strip's LEDs."""

    def __init__(self, layer: Layer, strip: StripSetup, colors: StripColors) -> None:
        self.layer = layer
        self.strip = strip
        self.segment = layer.target.segments[strip.name]
        self._colors = colors
        self._is_even = strip.config.dimming == "even"
        self._brightest: tuple[Pattern, float | None, Floats] | None = None
        self._scale: Floats = np.ones((len(self.segment.member), 1))
        self._old_scale: Floats = self._scale
        self._scale_since = self._scale_until = -math.inf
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
        """The gamma of all its pixels, or SCREEN, or None if they differ."""
        curve = self.layer.gammas.value
        return None if isinstance(curve, np.ndarray) else self._colors.gamma_of(curve)

    @property
    def _gammas(self) -> Floats:
        """The gamma of each LED, as a column."""
        curves = self.to_leds(np.broadcast_to(self.layer.gammas.value, self.layer.target.count))
        kinds, kind_of_led = np.unique(curves, return_inverse=True)
        return np.array([self._colors.gamma_of(curve) for curve in kinds])[kind_of_led, None]

    @property
    def screen_leds(self) -> NDArray[np.bool_]:
        """Whether each LED's pixel is read as a screen's colour."""
        return np.asarray(self._gammas[:, 0] == SCREEN)

    @property
    def is_effect(self) -> bool:
        """Whether its levels lie between the 8-bit ones."""
        return bool(self.layer.pattern and self.layer.pattern.effect)

    @property
    def flat_gamma(self) -> float | None:
        """The gamma of all its pixels, or None if 8 bits and one gamma cannot stand for them."""
        layer, gamma = self.layer, self.gamma
        if layer.fades or gamma == SCREEN:
            return None
        return None if layer.pattern and (self.is_effect or self._is_even or self._vanishes) else gamma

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
            return self._by_section(layer.pattern, now, self._mixed, built_in_too=True)
        return self._arranged(layer.animate(now))

    def _by_section(
        self, pattern: Pattern, now: float, convert: Callable[[str, int, Color], Any], built_in_too: bool
    ) -> Floats:
        """Draw a pattern whose colours depend on each section's own LEDs."""
        pixels = np.zeros((len(self.mask), self.strip.words.width))
        for leds, order in self._colors.sections(self.segment.reach):
            for column in range(3, 5 if "c" in order else 4):
                drawn = self.layer.draw_pattern(pattern, now, partial(convert, order, column), built_in_too)
                drawn = self.to_leds(drawn)
                pixels[leds, :3], pixels[leds, column] = drawn[leds, :3], drawn[leds, 3]
        return pixels

    def _mixed(self, order: str, white_column: int, color: Color) -> Color:
        if not (kelvin := kelvin_of(color)):
            return color
        levels = mix(kelvin, self.strip.white_kelvins(order), self.gamma or 1, "r" in order)
        return levels[0], levels[1], levels[2], levels[white_column]

    def _raw(self, gamma: float | None, now: float) -> Levels:
        if gamma and self.is_effect:
            exact = self._exact(now)
            return (256 * exact if gamma == 1 else FULL * (exact / 255) ** gamma).astype(np.uint16, order="C")
        if self._vanishes:
            return np.asarray(self.pixels(now) == max(self.layer.peaks), np.uint16)
        if gamma:
            return apply_gamma(self.pixels(now), gamma)
        gammas = np.where(self.screen_leds[:, None], 1, self._gammas)  # the caller replaces those pixels
        return np.asarray(np.rint(FULL * (self.pixels(now) / 255) ** gammas), np.uint16)

    def _fitted(self, now: float) -> Floats:
        levels = self._raw(self.gamma, now).astype(np.uint32)
        if self._colors.needs_fit(self.layer.has_white):
            self._colors.fit(levels, self.segment.reach)
        return np.asarray(levels * self._colors.balance)

    def _from_screen(self, now: float) -> Floats:
        layer, colors, reach = self.layer, self._colors, self.segment.reach
        if not layer.pattern:
            pixels = self.pixels(now)
            light = colors.decode(pixels, reach) if layer.has_white else DECODED.take(pixels)
        elif layer.has_temperature or layer.has_white:
            light = self._by_section(layer.pattern, now, colors.light_of, built_in_too=False)
        else:
            light = self._arranged(layer.light(layer.pattern, now))
        return colors.levels(light, reach)

    def _unscaled(self, now: float) -> Floats:
        if (gamma := self.gamma) == SCREEN:
            return self._from_screen(now)
        raw = self._fitted(now) if self._colors.by_layer else self._raw(gamma, now).astype(float)
        return raw if gamma else np.where(self.screen_leds[:, None], self._from_screen(now), raw)

    def brightest(self, now: float) -> Floats:
        """Return its levels before any limit. For an effect, they are those of its brightest moment."""
        if not (pattern := self.layer.pattern):
            return self._unscaled(now)
        if not self._brightest or self._brightest[0] is not pattern or self._brightest[1] != self.gamma:
            config = self.strip.config
            weights = (*config.screen_white, 1) if self.gamma == SCREEN else config.white_balance
            self._brightest = pattern, self.gamma, self._unscaled(self.layer.brightest_at(pattern, weights))
        return self._brightest[2]

    def scale_to(self, scale: Floats | None, now: float, ends_at: float | None = None) -> bool:
        """Move to a scale by `ends_at`, or else by the end of the present move. Return whether it is new."""
        new = np.ones_like(self._scale) if scale is None else scale[self.segment.reach]
        if np.array_equal(new, self._scale):
            return False
        self._old_scale, self._scale = self.scale(now), new
        self._scale_since, self._scale_until = now, self._scale_until if ends_at is None else ends_at
        return True

    def take_scale(self, old: "LayerSlice") -> None:
        """Take over the scale of the slice that a reload has replaced, with any move under way."""
        if self._is_even and old._scale.shape == self._scale.shape:
            self._old_scale, self._scale = old._old_scale, old._scale
            self._scale_since, self._scale_until = old._scale_since, old._scale_until

    def rescaling(self, now: float) -> bool:
        return max(now, self._scale_since) < self._scale_until

    def still_for_s(self, now: float) -> float:
        step_s = step_of(self._scale_until - self._scale_since) if self.rescaling(now) else math.inf
        return min(step_s, self.layer.still_for_s(now))

    def end_rescaling(self) -> None:
        self._scale_until = -math.inf

    def scale(self, now: float) -> Floats:
        """Return, as a column, the share of its levels that the current limits leave."""
        if not self.rescaling(now):
            return self._scale
        remaining = (self._scale_until - now) / (self._scale_until - self._scale_since)
        return np.asarray(self._scale + (self._old_scale - self._scale) * min(1, remaining))

    def _within_limits(self, now: float) -> Floats:
        """Return its levels as even dimming needs them: scaled to the limits, and with the PEAK column."""
        wide = np.zeros((len(self.mask), PEAK + 1))
        wide[:, : self.strip.words.width] = self._unscaled(now) if self.is_effect else self.brightest(now)
        if not self.layer.pattern:
            wide[:, PEAK] = FULL
        else:
            wide[:, PEAK] = self.brightest(now).max() if self.is_effect else range_peaks(self.brightest(now))
        return np.asarray(wide * self.scale(now))

    def levels(self, now: float) -> Levels:
        if not self._colors.by_layer and (gamma := self.gamma) not in (SCREEN, None):
            return self._raw(gamma, now)
        levels = self._within_limits(now) if self._is_even else self._unscaled(now)
        return np.rint(levels).astype(np.uint16, order="C")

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
