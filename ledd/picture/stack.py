"""The layers' slices on one strip, from the lowest priority up and among equals from the oldest."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Pixels, black
from ledd.picture.layer import LayerSlice
from ledd.picture.layout import Segment
from ledd.picture.levels import FULL, Levels


class Stack:
    """Composes the layers that lie on one strip."""

    def __init__(self, count: int, gamma: float) -> None:
        self.count = count
        self.gamma = gamma
        self._slices: list[LayerSlice] = []
        self._visible: list[LayerSlice] | None = None

    def _top_of(self, layer_slice: LayerSlice) -> int:
        return bisect_right(
            self._slices, layer_slice.layer.options.priority, key=lambda each: each.layer.options.priority
        )

    def place(self, layer_slice: LayerSlice) -> None:
        """Put it above its equals."""
        if self._slices and self._slices[-1] is layer_slice:
            return
        at = self._top_of(layer_slice)
        if not at or self._slices[at - 1] is not layer_slice:
            self.remove(layer_slice)
            self._slices.insert(self._top_of(layer_slice), layer_slice)

    def remove(self, layer_slice: LayerSlice) -> None:
        if layer_slice in self._slices:
            self._slices.remove(layer_slice)
        self.rearranged()

    def rearranged(self) -> None:
        """Forget which slices show, because what one of them hides has changed."""
        self._visible = None

    def freeze(self, layer_slice: LayerSlice, now: float, rising: bool) -> None:
        """Keep what the slice shows now, to fade from."""
        color, opacity = layer_slice.blend(now, self.gamma)
        if rising and layer_slice in self._slices:
            # Where a newer equal hid it, it must come up from nothing, or it would jump out.
            showing = np.ones((self.count, 1), bool)
            for newer in self._slices[self._slices.index(layer_slice) + 1 : self._top_of(layer_slice)]:
                showing[newer.segment.reach][newer.mask] = False
            color, opacity = (
                color * showing[layer_slice.segment.reach],
                opacity * showing[layer_slice.segment.reach],
            )
        layer_slice.faded_from = color, opacity

    @property
    def visible(self) -> list[LayerSlice]:
        """From the bottom up, those of which any pixel shows."""
        if self._visible is None:
            self._visible = _uncovered(self._slices, np.ones(self.count, bool))
        return self._visible

    def visible_on(self, segment: Segment) -> list[LayerSlice]:
        """Return the slices that will show on these LEDs when the fades are over, from the bottom up."""
        leds = np.zeros(self.count, bool)
        leds[segment.reach] = segment.member
        return _uncovered(
            [layer_slice for layer_slice in self.visible if not layer_slice.layer.leaving], leds, settled=True
        )

    def flatten(self, now: float) -> tuple[Pixels, float] | None:
        """Return the frame in 8 bits with its gamma, or None if a layer fades or the gammas differ."""
        layers = [layer_slice.layer for layer_slice in self.visible]
        gammas = {layer.options.gamma or self.gamma for layer in layers} or {1.0}
        if len(gammas) > 1 or any(layer.fade for layer in layers):
            return None
        canvas = black(self.count)
        for layer_slice in self.visible:
            _lay(canvas, layer_slice, layer_slice.pixels(now))
        return canvas, gammas.pop()

    def compose(self, now: float) -> Levels:
        """Return the frame in 16 bits, after each layer's gamma."""
        canvas = np.zeros((self.count, 4), np.uint16)
        for layer_slice in self.visible:
            if layer_slice.layer.fade:
                color, opacity = layer_slice.blend(now, self.gamma)
                under = canvas[layer_slice.segment.reach]
                under[:] = np.rint(under * (1 - opacity) + color).clip(0, FULL)
            else:
                _lay(canvas, layer_slice, layer_slice.levels(now, self.gamma))
        return canvas


def _lay(canvas: NDArray[Any], layer_slice: LayerSlice, rows: NDArray[Any]) -> None:
    if layer_slice.solid:
        canvas[layer_slice.segment.reach] = rows
    else:  # as one number a pixel, the masked copy is several times as quick
        pixel = np.uint32 if canvas.itemsize == 1 else np.uint64
        np.copyto(
            canvas[layer_slice.segment.reach].view(pixel)[:, 0],
            rows.view(pixel)[:, 0],
            where=layer_slice.mask,
        )


def _uncovered(slices: list[LayerSlice], bare: NDArray[np.bool_], settled: bool = False) -> list[LayerSlice]:
    found = []
    for layer_slice in reversed(slices):
        if (bare[layer_slice.segment.reach] & layer_slice.mask).any():
            found.append(layer_slice)
            if settled or layer_slice.layer.fade is None:
                bare[layer_slice.segment.reach] &= ~layer_slice.mask
    return found[::-1]
