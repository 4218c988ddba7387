"""A layer: what one priority shows on one target. It lies on each of the target's strips as a slice."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index, Pixels, black
from ledd.effects.pattern import Pattern
from ledd.picture.layout import Segment, Target
from ledd.picture.levels import Levels, apply_gamma
from ledd.protocol.messages import DEFAULT_PRIORITY

Blend = tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]
"""Colour already multiplied by opacity, and opacity."""


class LayerOptions(NamedTuple):
    """Who draws a layer, and its priority, timeout, fade and gamma."""

    source: str
    priority: int = DEFAULT_PRIORITY
    timeout_s: float | None = None
    fade_s: float | None = None
    gamma: float | None = None


@dataclass(frozen=True)
class Ramp:
    """The progress of a fade, from 0 to 1."""

    start: float
    seconds: float

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def progress(self, now: float) -> float:
        return 1 if now >= self.end else max(0, now - self.start) / self.seconds


class Layer:
    """The pixels or the pattern that one priority shows on one target."""

    def __init__(self, target: Target, options: LayerOptions) -> None:
        self.target = target
        self.options = options
        self.pixels = black(target.count)
        self.covered = np.zeros(target.count, bool)
        """The pixels that have been drawn. What lies beneath shows through the rest."""
        self.has_white = False
        """False only if every pixel's white level is 0."""
        self._all_covered = False
        self.pattern: Pattern | None = None
        self.expires_at = math.inf
        self.fade: Ramp | None = None
        self.leaving = False
        self.slices = {strip: LayerSlice(self, segment) for strip, segment in target.segments.items()}
        self._pattern_since = self._drawn_at = math.nan

    @property
    def moving(self) -> bool:
        return self.fade is not None or bool(self.pattern and self.pattern.effect)

    @property
    def deadline(self) -> float:
        return min(self.expires_at, self.fade.end if self.fade else math.inf)

    def draw(self, pixels: Pixels, offset: int) -> bool:
        """Set some pixels, and return whether the layer now covers more."""
        where = slice(offset, offset + len(pixels))
        segment, channels = self.pixels[where], pixels.shape[1]
        for channel in range(channels):  # by columns, numpy's loops are long ones
            segment[:, channel] = pixels[:, channel]
        if channels == 4:
            self.has_white = True
        elif self.has_white:
            segment[:, 3] = 0
            self.has_white = len(pixels) < self.target.count
        self.pattern = None
        return self._cover(where)

    def set_pattern(self, pattern: Pattern, now: float) -> bool:
        """Show a pattern, and return whether that covers more. A new colour does not restart an effect."""
        if not self.pattern or (self.pattern.effect, self.pattern.speed) != (pattern.effect, pattern.speed):
            self._pattern_since = now
        self.pattern, self.has_white = pattern, bool(pattern.color and pattern.color[3])
        self._draw_pattern(pattern, now)
        return self._cover(slice(None))

    def wipe(self) -> None:
        """Start afresh, when a layer that was fading out is drawn on again."""
        self.leaving = self._all_covered = self.covered[:] = False
        self.pattern = None

    def moved_to(self, target: Target, now: float) -> "Layer":
        """Return a layer with the same picture on a target whose LEDs have changed."""
        moved = Layer(target, self.options)
        moved.expires_at = self.expires_at
        if self.pattern:
            moved.set_pattern(self.pattern, now)
        else:
            common = min(self.target.count, target.count)
            moved.pixels[:common] = self.pixels[:common]
            moved.has_white = self.has_white
            moved._cover(np.flatnonzero(self.covered[:common]))
        return moved

    def animate(self, now: float) -> None:
        if self.pattern and self.pattern.effect and now != self._drawn_at:
            self._draw_pattern(self.pattern, now)

    def _draw_pattern(self, pattern: Pattern, now: float) -> None:
        count, matrix = self.target.count, self.target.matrix
        self.pixels[:] = pattern.draw(now - self._pattern_since, count, matrix.width if matrix else count)
        self._drawn_at = now

    def _cover(self, where: slice | Index) -> bool:
        if self._all_covered or self.covered[where].all():
            return False
        self.covered[where] = True
        self._all_covered = bool(self.covered.all())
        for layer_slice in self.slices.values():
            layer_slice.remask()
        return True

    def report(self, now: float) -> dict[str, Any]:
        return {
            "target": self.target.name,
            "priority": self.options.priority,
            "source": self.options.source,
            "look": self.pattern and self.pattern.report(),
            "timeout": None if math.isinf(self.expires_at) else round(max(0, self.expires_at - now), 2),
        }


class LayerSlice:
    """The part of a layer that lies on one strip."""

    def __init__(self, layer: Layer, segment: Segment) -> None:
        self.layer = layer
        self.segment = segment
        self.faded_from: Blend | None = None
        self.remask()

    def remask(self) -> None:
        pixel, covered = self.segment.pixel, self.layer.covered
        self.mask = covered if pixel is None else covered[pixel] & self.segment.member
        self.solid = bool(self.mask.all())

    def pixels(self, now: float) -> Pixels:
        """Return the pixels in the strip's order. This may be the layer's own array."""
        self.layer.animate(now)
        return (
            self.layer.pixels
            if self.segment.pixel is None
            else self.layer.pixels.take(self.segment.pixel, axis=0)
        )

    def levels(self, now: float, strip_gamma: float) -> Levels:
        return apply_gamma(self.pixels(now), self.layer.options.gamma or strip_gamma)

    def blend(self, now: float, strip_gamma: float) -> Blend:
        opacity = (self.mask & (not self.layer.leaving)).astype(np.float32)[:, None]
        color = self.levels(now, strip_gamma) * opacity
        if self.layer.fade is None or self.faded_from is None:
            return color, opacity
        old_color, old_opacity = self.faded_from
        progress = np.float32(self.layer.fade.progress(now))
        return old_color + (color - old_color) * progress, old_opacity + (opacity - old_opacity) * progress
