"""The patches on one strip, from the lowest priority up and among equals from the oldest."""

from bisect import bisect_right
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.picture.color import FULL, Levels
from ledd.picture.layer import Patch
from ledd.picture.layout import Part
from ledd.pixels import Pixels, black


class Stack:
    def __init__(self, count: int, gamma: float) -> None:
        self.count = count
        self.gamma = gamma
        self._patches: list[Patch] = []
        self._visible: list[Patch] | None = None

    def _top_of(self, patch: Patch) -> int:
        return bisect_right(self._patches, patch.layer.pen.priority, key=lambda each: each.layer.pen.priority)

    def place(self, patch: Patch) -> None:
        """Put it above its equals."""
        if self._patches and self._patches[-1] is patch:
            return
        at = self._top_of(patch)
        if not at or self._patches[at - 1] is not patch:
            self.remove(patch)
            self._patches.insert(self._top_of(patch), patch)

    def remove(self, patch: Patch) -> None:
        if patch in self._patches:
            self._patches.remove(patch)
        self.rearranged()

    def rearranged(self) -> None:
        """Call it when what a patch hides has changed."""
        self._visible = None

    def freeze(self, patch: Patch, now: float, rising: bool) -> None:
        """Keep what the patch shows now, to fade from."""
        color, opacity = patch.blend(now, self.gamma)
        if rising and patch in self._patches:
            # Where a newer equal hid it, it must come up from nothing, or it would jump out.
            showing = np.ones((self.count, 1), bool)
            for newer in self._patches[self._patches.index(patch) + 1 : self._top_of(patch)]:
                showing[newer.part.reach][newer.mask] = False
            color, opacity = color * showing[patch.part.reach], opacity * showing[patch.part.reach]
        patch.faded_from = color, opacity

    @property
    def visible(self) -> list[Patch]:
        """From the bottom up, those of which any pixel shows."""
        if self._visible is None:
            self._visible = _uncovered(self._patches, np.ones(self.count, bool))
        return self._visible

    def visible_on(self, part: Part) -> list[Patch]:
        """The same on these LEDs only, as it will be when the fades are over."""
        leds = np.zeros(self.count, bool)
        leds[part.reach] = part.member
        return _uncovered([patch for patch in self.visible if not patch.layer.leaving], leds, settled=True)

    def flatten(self, now: float) -> tuple[Pixels, float] | None:
        """The usual case, which needs only 8 bits: no layer fades, and all have one gamma."""
        layers = [patch.layer for patch in self.visible]
        gammas = {layer.pen.gamma or self.gamma for layer in layers} or {1.0}
        if len(gammas) > 1 or any(layer.fade for layer in layers):
            return None
        canvas = black(self.count)
        for patch in self.visible:
            _lay(canvas, patch, patch.pixels(now))
        return canvas, gammas.pop()

    def compose(self, now: float) -> Levels:
        """The general case: in 16 bits, after each layer's gamma."""
        canvas = np.zeros((self.count, 4), np.uint16)
        for patch in self.visible:
            if patch.layer.fade:
                color, opacity = patch.blend(now, self.gamma)
                under = canvas[patch.part.reach]
                under[:] = np.rint(under * (1 - opacity) + color).clip(0, FULL)
            else:
                _lay(canvas, patch, patch.levels(now, self.gamma))
        return canvas


def _lay(canvas: NDArray[Any], patch: Patch, rows: NDArray[Any]) -> None:
    if patch.solid:
        canvas[patch.part.reach] = rows
    else:  # as one number a pixel, the masked copy is several times as quick
        pixel = np.uint32 if canvas.itemsize == 1 else np.uint64
        np.copyto(canvas[patch.part.reach].view(pixel)[:, 0], rows.view(pixel)[:, 0], where=patch.mask)


def _uncovered(patches: list[Patch], bare: NDArray[np.bool_], settled: bool = False) -> list[Patch]:
    found = []
    for patch in reversed(patches):
        if (bare[patch.part.reach] & patch.mask).any():
            found.append(patch)
            if settled or patch.layer.fade is None:
                bare[patch.part.reach] &= ~patch.mask
    return found[::-1]
