"""A layer: what one priority shows on one target."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index, Pixels, black
from ledd.effects.palettes import PALETTES, Palette, Palettes
from ledd.effects.pattern import Pattern
from ledd.picture.fade import Floats, PixelFades, Where
from ledd.picture.layout import Target
from ledd.picture.strip_colors import AS_THE_STRIP, SCREEN, STRIPS_GAMMA, decoded
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.protocol.status import LayerFacts
from ledd.values.colors import Color
from ledd.values.temperature import kelvin_of

WHOLE = slice(None)
Convert = Callable[[Color], Sequence[float]]


class LayerOptions(NamedTuple):
    """Who draws a layer, and its priority, timeout, fade and gamma."""

    source: str
    priority: int = DEFAULT_PRIORITY
    timeout_s: float | None = None
    fade_s: float | None = None
    gamma: float | None = None
    brightness: float | None = None
    """Takes the place of the dimmers where the layer shows."""
    keep_lit: bool = False
    """Whether a colour keeps one level of light however far it is dimmed, short of 0."""
    colors: str | None = None
    """With None, a frame is raw, and a colour or an effect is read as each strip says."""

    def curve(self, is_pattern: bool) -> float:
        """Return the gamma by which its levels are read. A gamma of its own makes them raw."""
        if self.colors == "screen":
            return SCREEN
        by_strip = self.colors == "auto" or (is_pattern and not self.colors)
        return self.gamma or (AS_THE_STRIP if by_strip else STRIPS_GAMMA)


class PerPixel:
    """A number for each pixel, which needs no array while they are all the same."""

    def __init__(self, count: int, value: float) -> None:
        self._count = count
        self.value: float | Floats = value

    def set(self, where: Where, value: float) -> None:
        if where is WHOLE:
            self.value = value
        elif isinstance(self.value, np.ndarray):
            self.value[where] = value
        elif value != self.value:
            self.value = np.full(self._count, self.value, float)
            self.value[where] = value

    def copy_from(self, other: "PerPixel", source: Index) -> None:
        self.value = other.value[source] if isinstance(other.value, np.ndarray) else other.value


class Layer:
    """The pixels or the pattern that one priority shows on one target.

    Each pixel has its own gamma, timeout and fade, so that a frame for some pixels leaves the others alone.
    """

    def __init__(self, target: Target, options: LayerOptions, palettes: Palettes) -> None:
        self.target = target
        self._palettes = palettes
        self.options = options
        """The options that came with the latest drawing."""
        self._pixels = black(target.count)
        self._is_rounded = True
        self.pattern: Pattern | None = None
        self._exact: Floats = np.zeros(4)
        """The pattern as it was last drawn, before rounding."""
        self._light: tuple[Pattern, float, Floats] | None = None
        self.covered = np.zeros(target.count, bool)
        """The pixels that are drawn. What lies beneath shows through the rest."""
        self.has_white = False
        """False only if every pixel's white level is 0."""
        self.has_temperature = False
        """Whether its pattern has a colour that each strip must mix from its own LEDs."""
        self.gammas = PerPixel(target.count, STRIPS_GAMMA)
        self.fades: PixelFades | None = None
        self.fade_out_s = PerPixel(target.count, 0)
        self.hidden_on: frozenset[str] = frozenset()
        """The targets on which it is forced off, and so does not show. A copy of what `ForceOff` has."""
        self._expires_at = PerPixel(target.count, math.inf)
        self._last_drawn: Where = WHOLE
        self._all_covered = False
        self._is_one_frame = False
        """Whether every pixel, with its gamma and its timeout, is from the latest frame."""
        self._peaks: tuple[int, ...] | None = None
        self._paused_until = -math.inf
        self._pattern_since = self._drawn_at = math.nan

    @property
    def pixels(self) -> Pixels:
        """Its levels in 8 bits. An effect goes out in 16, so it is rounded only when someone asks."""
        if not self._is_rounded:
            self._pixels[:], self._is_rounded = self._exact.round(), True
        return self._pixels

    def still_for_s(self, now: float) -> float:
        """Return how long it can go without a new frame, before anyone would see a step."""
        if self.pattern is not None and self.pattern.moves and now < self.pattern_ends_at:
            return 0
        return self.fades.ramps.step_s(self.clock(now)) if self.fades else math.inf

    @property
    def pattern_ends_at(self) -> float:
        """When its effect arrives at the picture that it keeps. For most, that is never."""
        return self._pattern_since + self.pattern.ends_after_s if self.pattern else math.inf

    @property
    def sets_gain(self) -> bool:
        """Whether it may give its LEDs another gain than the dimmers do."""
        return self.options.brightness is not None or bool(self.fades and self.fades.sets_gain.any())

    @property
    def leaving(self) -> bool:
        """Whether all that is left of it is a fade-out."""
        return not self._all_covered and not self.covered.any()

    @property
    def lasts(self) -> bool:
        """Whether any of it stays until it is released."""
        return not self.leaving and self.last_expiry == math.inf

    @property
    def passes(self) -> bool:
        """Whether it is transient: it shows frames, or has a timeout."""
        return self.pattern is None or self.options.timeout_s is not None

    @property
    def peaks(self) -> tuple[int, ...]:
        """The highest level of each channel among the pixels that are drawn."""
        if self._peaks is None:
            drawn = self.pixels if self._all_covered else self.pixels[self.covered]
            self._peaks = tuple(int(column.max(initial=0)) for column in drawn.T)
        return self._peaks

    @property
    def next_expiry(self) -> float:
        times = self._expires_at.value
        return float(times.min()) if isinstance(times, np.ndarray) else times

    @property
    def last_expiry(self) -> float:
        times = self._expires_at.value
        return float(times[self.covered].max(initial=-math.inf)) if isinstance(times, np.ndarray) else times

    @property
    def deadline(self) -> float:
        return min(self.next_expiry, self.fades.end) if self.fades else self.next_expiry

    def where(self, offset: int, count: int) -> slice:
        return WHOLE if count == self.target.count else slice(offset, offset + count)

    def takes_next_frame(self, pixels: Pixels, options: LayerOptions, hidden_on: frozenset[str]) -> bool:
        """Return whether a frame only changes its colours, as most of a stream's frames do."""
        if not self._is_one_frame or self.fades or options.fade_s or self.target.smooth_s:
            return False
        same_shape = pixels.shape == (self.target.count, 4 if self.has_white else 3)
        return same_shape and options == self.options and hidden_on == self.hidden_on

    def draw(self, pixels: Pixels, where: slice) -> None:
        channels = pixels.shape[1]
        self.pixels[where, :channels] = pixels
        if channels == 4:
            self.has_white = True
        elif self.has_white:
            self.pixels[where, 3] = 0
            self.has_white = where is not WHOLE
        self.pattern, self.has_temperature, self._peaks = None, False, None

    def set_pattern(self, pattern: Pattern, now: float, restart: bool) -> None:
        """Show a pattern. Without `restart`, a running effect goes on, whatever its new colour or speed."""
        old = self.pattern
        if old and old.effect == pattern.effect and not (self.leaving or restart):
            self._pattern_since = now - (now - self._pattern_since) * old.pace / pattern.pace
        else:
            self._pattern_since = now
        self._take(pattern)
        self.animate(now)

    def _take(self, pattern: Pattern) -> None:
        name = pattern.palette_among(self._palettes)
        colors = self._palettes[name] if name else [pattern.color] if pattern.color else []
        self.has_white = any(color[3] for color in colors)
        self.has_temperature = any(map(kelvin_of, colors))
        self.pattern, self._drawn_at, self._light = pattern, math.nan, None

    @property
    def _canvas(self) -> Target:
        over = self.target.matrix_over
        return over if over and self.pattern and self.pattern.effect else self.target

    def brightest_at(self, pattern: Pattern, weights: tuple[float, ...]) -> float:
        """Return a time at which its pattern draws about the most, if each channel has this weight."""
        canvas = self._canvas
        width = canvas.matrix.width if canvas.matrix else canvas.count
        return self._pattern_since + pattern.brightest_after_s(canvas.count, width, self._palettes, weights)

    def draw_pattern(
        self, pattern: Pattern, now: float, convert: Convert | None = None, built_in_too: bool = True
    ) -> Floats:
        """Draw a pattern, with each of its colours converted first."""
        canvas, palettes = self._canvas, self._palettes
        count, matrix, name = canvas.count, canvas.matrix, pattern.palette_among(palettes)
        if convert and name and (built_in_too or palettes[name] is not PALETTES.get(name)):
            palettes = {name: cast(Palette, tuple(map(convert, palettes[name])))}
        elif convert and pattern.color and not name:
            pattern = replace(pattern, color=cast(Color, convert(pattern.color)))
        levels = pattern.draw(now - self._pattern_since, count, matrix.width if matrix else count, palettes)
        if levels.shape != (count, 4):
            levels = levels.reshape(1, 4).repeat(count, axis=0)
        pixel_of_led = None if canvas is self.target else canvas.segments[self.target.name].pixel
        return levels if pixel_of_led is None else levels.take(pixel_of_led, axis=0)

    def animate(self, now: float) -> Floats:
        """Bring the pattern up to this time, and return its levels before rounding."""
        if self.pattern and now != self._drawn_at and (self.pattern.moves or math.isnan(self._drawn_at)):
            self._exact, self._drawn_at = self.draw_pattern(self.pattern, now), now
            self._is_rounded, self._peaks = False, None
        return self._exact

    def light(self, pattern: Pattern, now: float) -> Floats:
        """Return the light of a pattern whose colours are a screen's, and are the same for every strip."""
        if not self._light or self._light[0] is not pattern or self._light[1] != now:
            self._light = pattern, now, self.draw_pattern(pattern, now, decoded, built_in_too=False)
        return self._light[2]

    def cover(self, where: Where, options: LayerOptions, now: float) -> bool:
        """Give pixels that have just been drawn their options. Return whether the layer now covers more."""
        self._last_drawn, self._is_one_frame = where, where is WHOLE and not self.pattern
        self.gammas.set(where, options.curve(self.pattern is not None))
        self.fade_out_s.set(where, options.fade_s or 0)
        self.options = options
        self.prolong(options, now)
        if self._all_covered or self.covered[where].all():
            return False
        self.covered[where] = True
        self._all_covered = bool(self.covered.all())
        return True

    def prolong(self, options: LayerOptions, now: float) -> None:
        """Start the timeout of the pixels that were last drawn."""
        self._expires_at.set(self._last_drawn, self.clock(now) + (options.timeout_s or math.inf))
        self._is_one_frame &= options.timeout_s == self.options.timeout_s

    def clock(self, now: float) -> float:
        """Return the time by which its fades and timeouts go, which stands still during a pause."""
        return now if now > self._paused_until else self._paused_until

    def pause(self, now: float, until: float) -> None:
        if (delay_s := until - self.clock(now)) > 0:
            self._paused_until = until
            self._expires_at.value = self._expires_at.value + delay_s
            if self.fades:
                self.fades.ramps.delay(delay_s)

    def expiring(self) -> Where:
        """Return the pixels whose timeout ends first."""
        times = self._expires_at.value
        due: NDArray[np.bool_] | slice = times == times.min() if isinstance(times, np.ndarray) else WHOLE
        return due

    def uncover(self, where: Where) -> None:
        self._all_covered = self._is_one_frame = self.covered[where] = False
        self._peaks = None
        self._expires_at.set(where, math.inf)

    def moved_to(self, target: Target, palettes: Palettes) -> "Layer":
        """Return a layer with the same picture, timeouts and fades on a target whose LEDs have changed."""
        moved = Layer(target, self.options, palettes)
        source = np.arange(target.count).clip(max=self.target.count - 1)
        moved._pixels, moved.covered = self.pixels[source], self.covered[source]
        moved.fades = self.fades and self.fades.resized(source)
        moved.has_white, moved.hidden_on = self.has_white, self.hidden_on
        moved.gammas.copy_from(self.gammas, source)
        moved.fade_out_s.copy_from(self.fade_out_s, source)
        moved._expires_at.copy_from(self._expires_at, source)
        moved._pattern_since, moved._paused_until = self._pattern_since, self._paused_until
        if self.pattern:
            moved._take(self.pattern)
        else:  # a pattern spreads over new pixels, but a frame says nothing of them
            moved.covered[self.target.count :] = False
            if moved.fades:
                moved.fades.stop(slice(self.target.count, None))
        moved._all_covered = bool(moved.covered.all())
        return moved

    def report(self, now: float) -> LayerFacts:
        expiry = self.last_expiry
        return {
            "target": self.target.name,
            "priority": self.options.priority,
            "source": self.options.source,
            "look": self.pattern.report() if self.pattern else None,
            "timeout": None if math.isinf(expiry) else round(max(0, expiry - now), 2),
        }
