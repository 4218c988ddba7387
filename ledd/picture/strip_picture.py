"""One strip's frame: from its layers, through colour and brightness, to the wire's levels."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Drive, Pixels, as_pixels
from ledd.config.strips import StripSetup
from ledd.config.supplies import SupplySetup
from ledd.picture.brightness import BrightnessRange
from ledd.picture.dimmers import Dimmers, gain_of
from ledd.picture.fade import PEAK, Floats
from ledd.picture.layer import Layer
from ledd.picture.layer_slice import LayerSlice
from ledd.picture.levels import FULL, UNITY, Levels, WideLevels, apply_gain, apply_gamma
from ledd.picture.limit import UNSCALED, CurrentLimit
from ledd.picture.stack import Stack
from ledd.picture.strip_colors import StripColors

DITHER_S = 1 / 400
TRIAL_LEDS = 30


class Composed(NamedTuple):
    """A strip's picture before the current limit: in 16 bits, or in 8 where those can go out as they are."""

    levels: NDArray[Any]
    again_s: float | None = None
    """How soon another frame is wanted; None for a still picture."""
    scaled: bool = False
    """Whether even dimming has made room for the limit already."""


class Rendered(NamedTuple):
    """One frame for a strip."""

    pixels: Drive
    limited: bool
    again_s: float | None
    dithering: bool = False


class _Gain(NamedTuple):
    """What follows from the LEDs' gains, which seldom change."""

    gains: Floats
    balanced: bool
    gain: WideLevels | None
    least: float
    uniform: bool


class _Steps(NamedTuple):
    """How the layers become a frame. That is the same for all the frames of a stream or an effect.

    It is valid up to `until`, for one revision of the stack and one array of gains from the dimmers.
    """

    revision: int
    dimmed: Floats
    until: float
    again_s: float | None
    gamma: float | None
    """The gamma of all that shows; None if the layers must be blended in 16 bits."""
    as_it_is: bool
    """Whether nothing but a current limit can change the layers' 8-bit levels."""
    fit: bool
    gains: Floats
    gain: WideLevels | None
    fading: bool
    keep_lit: bool


def _one_gain(dimming: BrightnessRange, gain: float, scale: float) -> WideLevels:
    share = dimming.shares(np.array([gain]), np.array([FULL * scale]))[0] * scale
    return np.asarray(round(share * UNITY), np.uint32)


def _would_light(
    colors: StripColors,
    dimming: BrightnessRange,
    peaks: tuple[int, ...],
    curve: float,
    brightness: float,
    is_plain: bool,
    keep_lit: bool,
) -> bool:
    levels = colors.estimate(np.array([peaks]), curve)
    if keep_lit:
        return brightness > 0 and bool(levels.any())
    share = dimming.share_at(brightness, levels if is_plain else None)
    return round(float(levels.max()) * share) >= dimming.faintest


class StripPicture:
    """Renders one strip's stack of layers."""

    def __init__(self, strip: StripSetup, dimmers: Dimmers, supplies: Collection[SupplySetup]) -> None:
        self.strip = strip
        self.is_even = strip.config.dimming == "even"
        self.stack = Stack(strip.count, strip.words.width, with_peaks=self.is_even)
        self.limit = CurrentLimit(
            strip,
            {each.name: each.leds[strip.name] for each in supplies if strip.name in each.leds},
            {each.name: each.spare_ma for each in supplies},
        )
        self.colors = StripColors(strip)
        self.range = BrightnessRange(strip)
        self._dimmers = dimmers
        self._needs_floor = strip.chip.least_level > 1
        self._last_gain: _Gain | None = None
        self._steps: _Steps | None = None
        # A cache of a bound method would keep the pictures of old configs alive until a full collection.
        self._plain_gain = lru_cache(maxsize=512)(partial(_one_gain, self.range))
        self._peaks_light = lru_cache(maxsize=512)(partial(_would_light, self.colors, self.range))

    def slice_of(self, layer: Layer) -> LayerSlice:
        return LayerSlice(layer, self.strip, self.colors)

    def compose(self, now: float) -> Composed:
        steps, dimmed = self._steps, self._dimmers.gains(self.strip.name, now)
        if not (
            steps and steps.revision == self.stack.revision and steps.dimmed is dimmed and now < steps.until
        ):
            steps = self._steps = self._find_steps(dimmed, now)
        if steps.gamma is not None:
            pixels = self.stack.flatten(now)
            if steps.as_it_is and self.limit.passes(pixels):
                return Composed(pixels, steps.again_s)
            return self._finish(apply_gamma(pixels, steps.gamma), steps)
        if not self.is_even:
            return self._finish(self.stack.compose(now), steps)
        self.scale_frames(now)
        levels = self._dimmed_evenly(self.stack.compose(now), steps.gains, steps.fading)
        scaled = any(each.scale(now).min() < 1 for each in self.stack.visible)
        return Composed(levels, steps.again_s, scaled and bool(levels.any()))

    def _find_steps(self, dimmed: Floats, now: float) -> _Steps:
        revision, fading = self.stack.revision, self._dimmers.fading(self.strip.name, now)
        still_for_s, until = self._dimmers.still_for_s(self.strip.name, now), math.inf
        white = keep_lit = rescaling = False
        for each in self.stack.visible:
            layer = each.layer
            still_for_s, rescaling = min(still_for_s, each.still_for_s(now)), rescaling or each.rescaling(now)
            white |= layer.has_white or bool(layer.fades)  # it may fade from a colour with white
            keep_lit |= layer.options.keep_lit
            if layer.fades or rescaling:
                until = -math.inf
            elif now < layer.pattern_ends_at:
                until = min(until, layer.pattern_ends_at)
        again_s = max(still_for_s, 1 / self.strip.config.max_fps) if still_for_s < math.inf else None
        gamma, gains = None if rescaling else self.stack.flat_gamma, self.gains(now)
        unfinished = gamma is not None or not self.colors.by_layer
        gain = None if self.is_even and gamma is None else self._gain(gains, unfinished)
        fit = unfinished and self.colors.needs_fit(white)
        as_it_is = gamma == 1 and gain is None and not fit and not (self._needs_floor and keep_lit)
        return _Steps(revision, dimmed, until, again_s, gamma, as_it_is, fit, gains, gain, fading, keep_lit)

    def _finish(self, blended: Levels, steps: _Steps) -> Composed:
        """Fit the blended layers to the LEDs, and dim them."""
        levels, gain, scaled = blended.astype(np.uint32), steps.gain, False
        if steps.fit:
            self.colors.fit(levels, slice(0, self.strip.count))
        if self.is_even and self.limit.exists:
            gain, scaled = self._gain_within_limits(levels, steps.gains) or (gain, False)
        lit = self._to_keep_lit(levels, gain) if steps.keep_lit and not steps.fading else None
        if gain is not None:
            apply_gain(levels, gain)
        if lit is not None:
            levels[lit] = np.maximum(levels[lit], self.range.least)
        return Composed(levels, steps.again_s, scaled)

    def _dimmed_evenly(self, canvas: Levels, gains: Floats, fading: bool) -> WideLevels:
        levels, peaks = canvas[:, : self.strip.words.width], canvas[:, PEAK]
        if not peaks.all():  # a fade that began before a reload brought even dimming has none
            peaks = np.where(peaks, peaks, levels.max(axis=1))
        exact = levels * self.range.shares(gains, peaks.astype(float))[:, None]
        if not fading and (plain := self._still_leds(lambda layer: layer.pattern is not None)).any():
            tops, kept = exact.max(axis=1), self._still_leds(lambda layer: layer.options.keep_lit)
            lit = plain & np.where(kept, tops > 0, tops >= self.range.faintest)
            exact[lit] = self.range.keep_hue(exact[lit])
        return np.asarray(np.rint(exact), np.uint32)

    def scale_frames(self, now: float) -> None:
        """Scale the layers that show frames to the current limits. Each new frame needs this again."""
        final = self.stack.final() if self.limit.exists else []
        if frames := [each for each in final if not each.layer.pattern]:
            scale = self.limit.scale(self.wanted_levels(final, now))
            for each in frames:
                each.scale_to(scale, now)

    def wanted_levels(self, slices: list[LayerSlice], now: float) -> Floats:
        """Return the most that these slices will want of the LEDs, once the fades are over."""
        levels = self.stack.at_brightest(slices, now) * self.strip.ceiling
        if not self.colors.by_layer:
            fitted = levels.astype(np.uint32)
            self.colors.fit(fitted, slice(0, self.strip.count))
            levels = fitted * self.colors.balance
        return levels if self.is_even else levels * self.final_gains(math.inf)[:, None]

    def trial_white(self, screen_white: Sequence[float]) -> Composed:
        """Return these levels on the first LEDs: on few enough that the limits need not dim them."""
        levels, leds = (
            np.zeros((self.strip.count, self.strip.words.width)),
            self.colors.color_leds[:TRIAL_LEDS],
        )
        levels[leds, :3] = self.range.most
        if (scale := self.limit.scale(levels)) is not None:
            levels[leds[max(1, int(len(leds) * scale.min())) :]] = 0
        levels[:, :3] *= screen_white
        return Composed(np.rint(levels).astype(np.uint32))

    def as_asked(self, frame: Drive, colors: str) -> Pixels:
        """Return a frame from the wire in a screen's colours. With "auto", raw levels stay as they are."""
        screen = np.full(self.strip.count, self.strip.config.colors == "screen")
        mixed, has_white = np.zeros((2, self.strip.count), bool)
        for each in self.stack.visible:
            reach, shows = each.segment.reach, each.segment.member if each.layer.fades else each.mask
            np.copyto(screen[reach], each.screen_leds, where=shows)
            np.copyto(mixed[reach], each.layer.has_temperature, where=shows)
            np.copyto(has_white[reach], each.layer.has_white and colors != "screen", where=shows)
        raw = self.colors.raw_on_screen(frame) if colors == "screen" else as_pixels(frame)
        if not screen.any():
            return raw
        return np.where(screen[:, None], self.colors.on_screen(frame, has_white, mixed), raw)

    def gives_light(self, composed: Composed) -> bool:
        """Return whether any level is above 0 on the wire, whatever share of a supply it gets just now."""
        return int(composed.levels.max()) >= (1 if composed.levels.itemsize == 1 else self.range.above_zero)

    def lights(self, layer: Layer, brightness: float) -> bool:
        """Return whether any of a still layer's pixels would give light, at this brightness."""
        options, is_plain = layer.options, layer.pattern is not None
        return self._peaks_light(layer.peaks, options.curve(is_plain), brightness, is_plain, options.keep_lit)

    def quantize(self, composed: Composed, granted_ma: Mapping[str, float], frame: int) -> Rendered:
        """Apply the current limits. `frame` counts those that have gone to the wire, for dithering."""
        if composed.levels.itemsize == 1:
            return Rendered(composed.levels, False, composed.again_s)
        pixels, limited, dithering = self.limit.quantize(composed.levels, granted_ma, frame)
        return Rendered(
            pixels, limited or composed.scaled, DITHER_S if dithering else composed.again_s, dithering
        )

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
            own = self._own_gain(layer, dimmed[reach])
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
            reach = each.segment.reach
            np.copyto(gains[reach], self._own_gain(each.layer, dimmed[reach]), where=each.mask)
        return gains

    def _own_gain(self, layer: Layer, dimmed: Floats) -> Floats:
        own = layer.options.brightness
        return dimmed if own is None else gain_of(np.asarray(own, float), self.strip)

    @property
    def _has_own_brightness(self) -> bool:
        return any(each.layer.options.brightness is not None for each in self.stack.slices)

    def steady(self, now: float) -> bool:
        """Return whether the gains stay as they are, whichever layer shows."""
        return not (self._dimmers.fading(self.strip.name, now) or self._has_own_brightness)

    def _gain(self, gains: Floats, balanced: bool) -> WideLevels | None:
        if not self._last_gain or self._last_gain.gains is not gains or self._last_gain.balanced != balanced:
            gain, least = self._balanced(gains, balanced, UNSCALED), float(gains.min())
            self._last_gain = _Gain(gains, balanced, gain, least, least == gains.max())
        return self._last_gain.gain

    def _gain_within_limits(self, levels: WideLevels, gains: Floats) -> tuple[WideLevels, bool] | None:
        """Return the gain that scales a frame to the limits and then dims it, and whether it is above 0.

        Return None if the gain need not make room for the limits.
        """
        known, ceiling = self._last_gain, self.strip.ceiling
        # Undimmed, the strip's own limit does the same. A supply would share itself out differently.
        if not known or (known.least == 1 and not self.limit.supplies):
            return None
        is_plain = known.uniform and not self.colors.has_balance
        if is_plain and (common := self.limit.common_scale(levels, ceiling)) is not None:
            return (
                None
                if common == 1
                else (self._plain_gain(known.least, max(0.001, round(common, 3))), known.least > 0)
            )
        scale = self.limit.scale(levels * (self.colors.balance * ceiling))
        gain = None if scale is None else self._balanced(gains, True, scale)
        return None if gain is None else (gain, bool(gains.any()))

    def _balanced(self, gains: Floats, balanced: bool, scale: Floats) -> WideLevels | None:
        """Return each channel's gain, or None for no change. `scale` is what the limits leave."""
        balance = self.colors.balance if balanced else np.ones(self.strip.words.width)
        gain = self.range.shares(gains, FULL * scale[:, 0])[:, None] * scale * balance
        return None if (gain == 1).all() else np.asarray(np.rint(gain * UNITY), np.uint32)

    def _still_leds(self, test: Callable[[Layer], bool]) -> NDArray[np.bool_]:
        """Return the LEDs whose top layer is still, and passes a test."""
        found = np.zeros(self.strip.count, bool)
        for each in self.stack.visible:
            found[each.segment.reach][each.mask] = test(each.layer) and not (
                each.layer.fades or each.is_effect
            )
        return found

    def _to_keep_lit(self, levels: WideLevels, gain: WideLevels | None) -> tuple[np.ndarray, np.ndarray]:
        """Return the LEDs that must not round to black, and the brightest channel of each."""
        wanted = self._still_leds(lambda layer: layer.options.keep_lit)
        light = levels if gain is None else levels * gain
        leds = np.flatnonzero(wanted & light.any(axis=1))
        return leds, light[leds].argmax(axis=1)
