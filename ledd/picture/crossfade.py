"""Start a layer's fade from what shows now, so that nothing jumps."""

from collections.abc import Mapping, Sequence

import numpy as np

from ledd.picture.fade import Floats, PixelFades, Where
from ledd.picture.layer import Layer
from ledd.picture.layer_slice import LayerSlice
from ledd.picture.strip_picture import StripPicture


class Crossfade:
    """A change to some pixels of a layer. Make it before the change, and call `finish` after it."""

    def __init__(
        self,
        layer: Layer,
        slices: Sequence[LayerSlice],
        strips: Mapping[str, StripPicture],
        where: Where,
        seconds: float | Floats,
        now: float,
        rising: bool,
    ) -> None:
        """`rising` says that the change puts the layer above its equals."""
        self._slices, self._strips, self._where = slices, strips, where
        self._count = layer.target.count
        self._now, self._ends_at = now, layer.clock(now) + float(np.max(seconds))
        self._old_gains = {each: strips[each.strip.name].gains(now) for each in slices}
        self._old_dimmed = {each: strips[each.strip.name].dimmer_gains(now) for each in slices}
        fresh = PixelFades(self._count)
        old = fresh.color, fresh.opacity
        for each in slices:
            blend = strips[each.strip.name].stack.blend_on_top(each, now) if rising else each.blend(now)
            for pixels, leds in zip(old, blend, strict=True):
                each.segment.to_pixels(leds, pixels[:, : leds.shape[1]])
        self._fades = layer.fades = layer.fades or fresh
        self._fades.start(where, old, layer.clock(now), seconds)

    def finish(self) -> None:
        """Give the fade the gains at its start and at its end, if they differ."""
        was_dimmers_alone = all(self._old_gains[each] is self._old_dimmed[each] for each in self._slices)
        if was_dimmers_alone and all(
            self._strips[each.strip.name].steady(self._now) for each in self._slices
        ):
            return
        gains, sets_gain, differ = np.ones((self._count, 2)), np.zeros(self._count, bool), False
        for each in self._slices:
            strip, reach = self._strips[each.strip.name], each.segment.reach
            old, new = self._old_gains[each], strip.final_gains(self._ends_at)
            own = (old != self._old_dimmed[each]) | (new != strip.dimmer_gains(self._ends_at))
            old = np.where(own, old, strip.dimmer_gains(self._now))
            differ |= bool((old != new)[reach].any())
            each.segment.to_pixels(np.column_stack((old, new))[reach], gains)
            each.segment.to_pixels(own[reach], sets_gain)
        if differ:
            self._fades.set_gains(self._where, gains, sets_gain)
