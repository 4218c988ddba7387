"""The layers' slices on one strip, from the lowest priority up and among equals from the oldest."""

import math
from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Pixels, black
from ledd.picture.fade import PEAK, Blend, Floats
from ledd.picture.layer_slice import LayerSlice
from ledd.picture.levels import FULL, Levels


class Stack:
    """Composes the layers that lie on one strip."""

    def __init__(self, count: int, width: int, with_peaks: bool) -> None:
        self.count = count
        self.width = width
        self._columns = PEAK + 1 if with_peaks else width
        self.slices: list[LayerSlice] = []
        self.revision = 0
        """Rises whenever a slice has changed in more than its pixels."""
        self._visible: list[LayerSlice] | None = None

    def _top_of(self, layer_slice: LayerSlice) -> int:
        priority = layer_slice.layer.options.priority
        return bisect_right(self.slices, priority, key=lambda each: each.layer.options.priority)

    def place(self, layer_slice: LayerSlice) -> bool:
        """Put a slice above the others of its priority, and return whether that changed the order."""
        if self.slices and self.slices[-1] is layer_slice:
            return False
        at = self._top_of(layer_slice)
        if at and self.slices[at - 1] is layer_slice:
            return False
        self.remove(layer_slice)
        self.slices.insert(self._top_of(layer_slice), layer_slice)
        return True

    def remove(self, layer_slice: LayerSlice) -> None:
        if layer_slice in self.slices:
            self.slices.remove(layer_slice)
        self.changed()

    def changed(self) -> None:
        """Note that a slice has changed in more than its pixels, which may change the slices that show."""
        self._visible, self.revision = None, self.revision + 1

    def blend_on_top(self, layer_slice: LayerSlice, now: float) -> Blend:
        """Return what a slice must show, once it is on top of its priority, for the picture not to jump."""
        color, opacity = self._blend_with_newer(layer_slice, now)
        if opacity.all():
            return color, opacity
        # Where a layer beneath is fading too, start from a snapshot of it, or its fade would show through.
        segment = layer_slice.segment
        under = [
            each for each in self.slices[: self._top_of(layer_slice)] if each.showing_bits & segment.bits
        ]
        fading = np.zeros(self.count, bool)
        for each in under:
            if each is not layer_slice and each.layer.fades:
                fading[each.segment.reach] |= each.segment.member
        if (still := fading[segment.reach] & segment.member).any():
            color[still], opacity[still] = self._compose(under, now)[segment.reach][still], 1
        return color, opacity

    def _blend_with_newer(self, layer_slice: LayerSlice, now: float) -> Blend:
        color, opacity = layer_slice.blend(now)
        if layer_slice not in self.slices:
            return color, opacity
        over_color, through = (
            np.zeros((self.count, self._columns), np.float32),
            np.ones((self.count, 1), np.float32),
        )
        for newer in self.slices[self.slices.index(layer_slice) + 1 : self._top_of(layer_slice)]:
            if newer.showing_bits & layer_slice.segment.bits:
                new_color, new_opacity = newer.blend(now)
                reach = newer.segment.reach
                over_color[reach] = over_color[reach] * (1 - new_opacity) + new_color
                through[reach] *= 1 - new_opacity
        over_color, through = over_color[layer_slice.segment.reach], through[layer_slice.segment.reach]
        # Where it was hidden altogether it comes up from nothing, so that an effect beneath keeps moving.
        opacity = opacity * (through > 0)
        return opacity * over_color + through * color, opacity

    @property
    def visible(self) -> list[LayerSlice]:
        """From the bottom up, the slices of which any pixel shows."""
        if self._visible is None:
            bare, self._visible = -1, []
            for layer_slice in reversed(self.slices):
                if bare & layer_slice.showing_bits:
                    self._visible.append(layer_slice)
                    if not layer_slice.layer.fades:
                        bare &= ~layer_slice.bits
            self._visible.reverse()
        return self._visible

    def visible_on(self, bits: int, up_to_priority: int = 255) -> list[LayerSlice]:
        """Return the slices that will show on these LEDs when the fades are over, from the top."""
        found = []
        for layer_slice in reversed(self.slices):
            if bits & layer_slice.bits and layer_slice.layer.options.priority <= up_to_priority:
                found.append(layer_slice)
                if not (bits := bits & ~layer_slice.bits):
                    break
        return found

    def final(self, passing_too: bool = True) -> list[LayerSlice]:
        """Return, from the bottom, the slices that will show when the fades are over.

        Without `passing_too`, return those that would show without frames and timed layers.
        """
        bare, found = -1, []
        for each in reversed(self.slices):
            if bare & each.bits and (passing_too or not each.layer.passes):
                found.append(each)
                bare &= ~each.bits
        return found[::-1]

    def at_brightest(self, slices: list[LayerSlice], now: float, scaled: bool = False) -> Floats:
        """Return the levels of these slices without their fades, and with each effect at its brightest."""
        canvas = np.zeros((self.count, self.width))
        for each in slices:
            levels = each.brightest(now) * each.scale(math.inf) if scaled else each.brightest(now)
            np.copyto(canvas[each.segment.reach], levels, where=each.mask[:, None])
        return canvas

    @property
    def flat_gamma(self) -> float | None:
        """The gamma of all that shows, or None if 8 bits and one gamma cannot stand for it."""
        gammas = {each.flat_gamma for each in self.visible} or {1.0}
        return gammas.pop() if len(gammas) == 1 else None

    def flatten(self, now: float) -> Pixels:
        """Return the frame in 8 bits, before its `flat_gamma`."""
        if only := self._only():
            return only.pixels(now).copy()
        canvas = black(self.count, self.width)
        for layer_slice in self.visible:
            _lay(canvas, layer_slice, layer_slice.pixels(now))
        return canvas

    def compose(self, now: float) -> Levels:
        """Return the frame in 16 bits, after each layer's gamma."""
        if (only := self._only()) and not only.layer.fades:
            return only.levels(now)
        return self._compose(self.visible, now)

    def _only(self) -> LayerSlice | None:
        """Return the one slice that fills the strip, if there is one. This usual case needs no canvas."""
        visible = self.visible
        fills = len(visible) == 1 and visible[0].solid and len(visible[0].mask) == self.count
        return visible[0] if fills else None

    def _compose(self, slices: list[LayerSlice], now: float) -> Levels:
        canvas = np.zeros((self.count, self._columns), np.uint16)
        for layer_slice in slices:
            if layer_slice.layer.fades:
                color, opacity = layer_slice.blend(now)
                under = canvas[layer_slice.segment.reach]
                under[:] = np.rint(under * (1 - opacity) + color).clip(0, FULL)
            else:
                _lay(canvas, layer_slice, layer_slice.levels(now))
        return canvas


def _lay(canvas: NDArray[Any], layer_slice: LayerSlice, rows: NDArray[Any]) -> None:
    under = canvas[layer_slice.segment.reach]
    if layer_slice.solid:
        under[:] = rows
    elif canvas.shape[1] != 4:
        under[layer_slice.mask] = rows[layer_slice.mask]
    else:  # as one number a pixel, the masked copy is several times as quick
        pixel = np.uint32 if canvas.itemsize == 1 else np.uint64
        np.copyto(under.view(pixel)[:, 0], rows.view(pixel)[:, 0], where=layer_slice.mask)
