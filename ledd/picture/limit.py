"""Round a strip's frame to the wire's levels, within its own current limit and those of its supplies."""

import math
from collections.abc import Mapping

import numpy as np

from ledd.base.pixels import Drive
from ledd.config.strips import StripSetup
from ledd.picture.fade import Floats
from ledd.picture.levels import FULL, WideLevels
from ledd.picture.quantize import Quantized, dither_levels, round_levels
from ledd.wire.current import ALL, Leds

UNSCALED: Floats = np.ones((1, 1))


class CurrentLimit:
    """The limits on one strip. Every current here is what the levels add to the dark current, in mA."""

    def __init__(
        self, strip: StripSetup, supplies: Mapping[str, Leds], spare_ma: Mapping[str, float] | None = None
    ) -> None:
        """`supplies` gives the strip's LEDs on each supply that feeds any, and `spare_ma` their limits."""
        self._strip = strip
        self._model = strip.current
        self._allowed_ma = (
            math.inf if strip.config.max_ma is None else max(0, strip.config.max_ma - self._model.idle_ma)
        )
        self.supplies = supplies
        self._spare_ma = spare_ma or dict.fromkeys(supplies, math.inf)
        self._parts: dict[str | None, Leds] = dict(supplies.items())
        rest = np.ones(strip.count, bool)
        for leds in supplies.values():
            rest[leds] = False
        if rest.any():
            self._parts[None] = np.flatnonzero(rest) if supplies else ALL
        self._only_rounds = not self.exists and strip.words.bits == 8 and strip.dither_steps == 1

    @property
    def exists(self) -> bool:
        return bool(self.supplies) or self._allowed_ma < math.inf

    def passes(self, pixels: Drive) -> bool:
        """Return whether 8-bit levels can go to the wire as they are."""
        if self.supplies or self._strip.words.bits != 8:
            return False
        return math.isinf(self._allowed_ma) or self._model.lit_ma(pixels, 255) <= self._allowed_ma

    def draw_ma(self, frame: Drive, supply: str) -> float:
        """Return what a frame draws from a supply. Raw levels may light any LED, so all of them count."""
        if frame.shape[1] == 1:
            return self._model.lit_ma(frame, 255)
        if frame.shape != (self._strip.count, self._strip.words.width):  # from before a reload
            return int(frame.sum()) * self._model.heaviest_ma / np.iinfo(frame.dtype).max
        leds = self.supplies[supply]
        return self._model.lit_ma(frame[leds], np.iinfo(frame.dtype).max, leds)

    def demands_ma(self, levels: WideLevels | Floats) -> dict[str, float]:
        """Return what the picture wants of each supply, within the strip's own limit."""
        total = self._model.lit_ma(levels, FULL)
        if levels.shape[1] == 1:
            return dict.fromkeys(self.supplies, min(total, self._allowed_ma))
        scale = min(1, self._allowed_ma / total) if total else 1
        return {
            name: scale * self._model.lit_ma(levels[leds], FULL, leds) for name, leds in self.supplies.items()
        }

    def scale(
        self, levels: WideLevels | Floats, spare_ma: Mapping[str, float] | None = None
    ) -> Floats | None:
        """Return, as a column, the share of each LED's levels that the limits allow; None for all of them.

        `spare_ma` is what the strip can have of each supply, if that is not all of it.
        """
        spare_ma = spare_ma or self._spare_ma
        scale, total_ma = np.ones((len(levels), 1)), 0.0
        for name, leds in self._parts.items():
            wanted_ma = self._model.lit_ma(levels[leds], FULL, leds)
            if name is not None and wanted_ma > spare_ma[name]:
                scale[leds], wanted_ma = spare_ma[name] / wanted_ma, spare_ma[name]
            total_ma += wanted_ma
        if total_ma > self._allowed_ma:
            scale *= self._allowed_ma / total_ma
        return scale if scale.min() < 1 else None

    def common_scale(self, levels: WideLevels, gain: float) -> float | None:
        """Return `scale` for levels with this gain as one number; None if the LEDs differ in limits."""
        if len(self._parts) > 1:
            return None
        allowed_ma = min([self._allowed_ma, *(self._spare_ma[name] for name in self.supplies)])
        wanted_ma = gain * self._model.lit_ma(levels, FULL)
        return allowed_ma / wanted_ma if wanted_ma > allowed_ma else 1

    def quantize(self, levels: WideLevels, granted_ma: Mapping[str, float], frame: int) -> Quantized:
        """Return the wire's levels. `granted_ma` is what each supply can spare for this strip."""
        if self._only_rounds:
            return round_levels(levels, None)
        if levels.shape[1] == 1:
            return round_levels(levels, self._budget(min([self._allowed_ma, *granted_ma.values()])))
        if len(self._parts) == 1:
            return self._quantize(levels, ALL, min([self._allowed_ma, *granted_ma.values()]), frame)
        granted = {name: math.inf if name is None else granted_ma[name] for name in self._parts}
        wanted = {
            name: min(granted[name], self._model.lit_ma(levels[leds], FULL, leds))
            for name, leds in self._parts.items()
        }
        pixels, limited, dithering = np.zeros(levels.shape, f"uint{self._strip.words.bits}"), False, False
        for name, leds in self._parts.items():
            share_ma = self._allowed_ma * wanted[name] / sum(wanted.values()) if wanted[name] else 0
            part = self._quantize(levels[leds], leds, min(granted[name], share_ma), frame)
            pixels[leds] = part.pixels
            limited = limited or part.limited
            dithering = dithering or part.dithering
        return Quantized(pixels, limited, dithering)

    def _budget(self, allowed_ma: float) -> int | None:
        """Return the most that 8-bit levels may add up to, if each drew as much as the heaviest channel."""
        return None if math.isinf(allowed_ma) else math.floor(allowed_ma * 255 / self._model.heaviest_ma)

    def _quantize(self, levels: WideLevels, leds: Leds, allowed_ma: float, frame: int) -> Quantized:
        model, steps = self._model, self._strip.dither_steps
        if self._strip.words.bits == 16:
            wide = (levels * 257 + 128) >> 8
            drawn_ma = model.lit_ma(wide, 0xFFFF, leds)
            limited = drawn_ma > allowed_ma
            return Quantized((wide * (allowed_ma / drawn_ma) if limited else wide).astype(np.uint16), limited)
        budget = self._budget(allowed_ma) if model.even else None
        while True:  # where channels weigh differently, the budget is found by trying
            result = (
                dither_levels(levels, budget, frame, steps) if steps > 1 else round_levels(levels, budget)
            )
            least = self._strip.chip.least_level
            if model.even and budget and least > 1 and result.pixels.max() < least <= levels.max() >> 8:
                # Some LEDs at a level that gives light are better than all at one that gives none.
                return Quantized(round_levels(levels, budget // least).pixels.clip(max=1) * least, True)
            if model.even or (drawn_ma := model.lit_ma(result.pixels, 255, leds)) <= allowed_ma:
                return result
            budget = math.floor(min(budget or math.inf, int(result.pixels.sum())) * allowed_ma / drawn_ma)
