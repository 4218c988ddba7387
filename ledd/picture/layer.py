"""A layer: what one priority shows on one target. It lies on each of the target's strips as a patch."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ledd.picture.color import Levels, apply_gamma
from ledd.picture.effects import Look
from ledd.picture.layout import Part, Target
from ledd.pixels import Index, Pixels, black
from ledd.protocol import DEFAULT_PRIORITY

Blend = tuple[NDArray[np.floating[Any]], NDArray[np.floating[Any]]]
"""Colour already multiplied by opacity, and opacity."""


class Pen(NamedTuple):
    """Who draws, and how."""

    source: str
    priority: int = DEFAULT_PRIORITY
    timeout_s: float | None = None
    fade_s: float | None = None
    gamma: float | None = None


@dataclass(frozen=True)
class Ramp:
    start: float
    seconds: float

    @property
    def end(self) -> float:
        return self.start + self.seconds

    def progress(self, now: float) -> float:
        return 1 if now >= self.end else max(0, now - self.start) / self.seconds


class Layer:
    def __init__(self, target: Target, pen: Pen) -> None:
        self.target = target
        self.pen = pen
        self.pixels = black(target.count)
        self.covered = np.zeros(target.count, bool)
        """The pixels that have been drawn. What lies beneath shows through the rest."""
        self.has_white = False
        """False only if every pixel's white level is 0."""
        self._all_covered = False
        self.look: Look | None = None
        self.expires_at = math.inf
        self.fade: Ramp | None = None
        self.leaving = False
        self.patches = {strip: Patch(self, part) for strip, part in target.parts.items()}
        self._look_since = self._drawn_at = math.nan

    @property
    def moving(self) -> bool:
        return self.fade is not None or bool(self.look and self.look.effect)

    @property
    def deadline(self) -> float:
        return min(self.expires_at, self.fade.end if self.fade else math.inf)

    def draw(self, pixels: Pixels, offset: int) -> bool:
        """Returns whether it now covers more."""
        where = slice(offset, offset + len(pixels))
        part, channels = self.pixels[where], pixels.shape[1]
        for channel in range(channels):  # by columns, numpy's loops are long ones
            part[:, channel] = pixels[:, channel]
        if channels == 4:
            self.has_white = True
        elif self.has_white:
            part[:, 3] = 0
            self.has_white = len(pixels) < self.target.count
        self.look = None
        return self._cover(where)

    def wear(self, look: Look, now: float) -> bool:
        """A running effect that only changes its colour does not start again."""
        if not self.look or (self.look.effect, self.look.speed) != (look.effect, look.speed):
            self._look_since = now
        self.look, self.has_white = look, bool(look.color and look.color[3])
        self._draw_look(look, now)
        return self._cover(slice(None))

    def wipe(self) -> None:
        """Start afresh, when a layer that was fading out is drawn on again."""
        self.leaving = self._all_covered = self.covered[:] = False
        self.look = None

    def moved_to(self, target: Target, now: float) -> "Layer":
        """The same picture on a target whose LEDs have changed."""
        moved = Layer(target, self.pen)
        moved.expires_at = self.expires_at
        if self.look:
            moved.wear(self.look, now)
        else:
            common = min(self.target.count, target.count)
            moved.pixels[:common] = self.pixels[:common]
            moved.has_white = self.has_white
            moved._cover(np.flatnonzero(self.covered[:common]))
        return moved

    def animate(self, now: float) -> None:
        if self.look and self.look.effect and now != self._drawn_at:
            self._draw_look(self.look, now)

    def _draw_look(self, look: Look, now: float) -> None:
        count, matrix = self.target.count, self.target.matrix
        self.pixels[:] = look.draw(now - self._look_since, count, matrix.width if matrix else count)
        self._drawn_at = now

    def _cover(self, where: slice | Index) -> bool:
        if self._all_covered or self.covered[where].all():
            return False
        self.covered[where] = True
        self._all_covered = bool(self.covered.all())
        for patch in self.patches.values():
            patch.remask()
        return True

    def report(self, now: float) -> dict[str, Any]:
        return {
            "target": self.target.name,
            "priority": self.pen.priority,
            "source": self.pen.source,
            "look": self.look and self.look.report(),
            "timeout": None if math.isinf(self.expires_at) else round(max(0, self.expires_at - now), 2),
        }


class Patch:
    def __init__(self, layer: Layer, part: Part) -> None:
        self.layer = layer
        self.part = part
        self.faded_from: Blend | None = None
        self.remask()

    def remask(self) -> None:
        pixel, covered = self.part.pixel, self.layer.covered
        self.mask = covered if pixel is None else covered[pixel] & self.part.member
        self.solid = bool(self.mask.all())

    def pixels(self, now: float) -> Pixels:
        """In the strip's order. It may be the layer's own array."""
        self.layer.animate(now)
        return (
            self.layer.pixels if self.part.pixel is None else self.layer.pixels.take(self.part.pixel, axis=0)
        )

    def levels(self, now: float, strip_gamma: float) -> Levels:
        return apply_gamma(self.pixels(now), self.layer.pen.gamma or strip_gamma)

    def blend(self, now: float, strip_gamma: float) -> Blend:
        opacity = (self.mask & (not self.layer.leaving)).astype(np.float32)[:, None]
        color = self.levels(now, strip_gamma) * opacity
        if self.layer.fade is None or self.faded_from is None:
            return color, opacity
        old_color, old_opacity = self.faded_from
        progress = np.float32(self.layer.fade.progress(now))
        return old_color + (color - old_color) * progress, old_opacity + (opacity - old_opacity) * progress
