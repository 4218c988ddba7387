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
        self._visible: list[LayerSlice] | None = None

    def _top_of(self, layer_slice: LayerSlice) -> int:
        priority = layer_slice.layer.options.priority
        return bisect_right(self.slices, priority, key=lambda each: each.layer.options.priority)

    def place(self, layer_slice: LayerSlice) -> bool:
        """Put a slice above its equals, and return whether it was not there yet."""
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
        self.rearranged()

    def rearranged(self) -> None:
        """Forget which slices show, because what one of them hides has changed."""
        self._visible = None

    def blend_on_top(self, layer_slice: LayerSlice, now: float) -> Blend:
        """Return what a slice must show above its equals for the picture to stay as it is now."""
        color, opacity = self._blend_with_newer(layer_slice, now)
        if opacity.all():
            return color, opacity
        # A fade beneath would show through on its way, so there the slice fades from a still of it.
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

    def flatten(self, now: float) -> tuple[Pixels, float] | None:
        """Return the frame in 8 bits with its gamma, or None if that would lose anything."""
        if len(self.visible) == 1 and (only := self.visible[0]).solid and len(only.mask) == self.count:
            gamma = only.flat_gamma  # the usual case, which needs no canvas
            return None if gamma is None else (only.pixels(now).copy(), gamma)
        gammas = {each.flat_gamma for each in self.visible} or {1.0}
        gamma = gammas.pop()
        if gammas or gamma is None:
            return None
        canvas = black(self.count, self.width)
        for layer_slice in self.visible:
            _lay(canvas, layer_slice, layer_slice.pixels(now))
        return canvas, gamma

    def compose(self, now: float) -> Levels:
        """Return the frame in 16 bits, after each layer's gamma."""
        return self._compose(self.visible, now)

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
