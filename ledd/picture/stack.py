"""The patches on one strip, from the lowest priority up and among equals from the oldest."""

from bisect import bisect_right

import numpy as np
from numpy.typing import NDArray

from ledd.picture.color import FULL, Levels
from ledd.picture.layer import Patch
from ledd.picture.layout import Part
from ledd.pixels import Pixels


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

    def untouched(self, now: float) -> Pixels | None:
        """The usual case: one layer fills the strip, and there is nothing to blend or bend."""
        if len(self.visible) != 1:
            return None
        (patch,) = self.visible
        layer = patch.layer
        if (
            patch.solid
            and len(patch.mask) == self.count
            and not layer.fade
            and (layer.pen.gamma or self.gamma) == 1
        ):
            return patch.pixels(now).copy()
        return None

    def compose(self, now: float) -> Levels:
        canvas = np.zeros((self.count, 4), np.uint16)
        for patch in self.visible:
            under = canvas[patch.part.reach]
            if patch.layer.fade:
                color, opacity = patch.blend(now, self.gamma)
                under[:] = np.rint(under * (1 - opacity) + color).clip(0, FULL)
            elif patch.solid:
                under[:] = patch.current(now, self.gamma)
            else:  # as one number a pixel, the masked copy is four times as quick
                levels = patch.current(now, self.gamma)
                np.copyto(under.view(np.uint64)[:, 0], levels.view(np.uint64)[:, 0], where=patch.mask)
        return canvas


def _uncovered(patches: list[Patch], bare: NDArray[np.bool_], settled: bool = False) -> list[Patch]:
    found = []
    for patch in reversed(patches):
        if (bare[patch.part.reach] & patch.mask).any():
            found.append(patch)
            if settled or patch.layer.fade is None:
                bare[patch.part.reach] &= ~patch.mask
    return found[::-1]
