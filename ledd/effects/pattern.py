"""Patterns: what the daemon can draw by itself."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Annotated

import numpy as np
from pydantic import AfterValidator

from ledd.effects.builtin import EFFECTS
from ledd.effects.grid import Shades, grid_of
from ledd.effects.noise import within_0_and_1
from ledd.effects.palettes import PALETTES, Palette, Palettes, blend, thin_out
from ledd.protocol.status import LookStatus
from ledd.values.colors import Color
from ledd.values.fields import AnyColor, Share, Speed
from ledd.values.temperature import kelvin_of
from ledd.values.validation import choice

EffectName = Annotated[str, choice("effect", EFFECTS)]
PaletteName = Annotated[str, AfterValidator(lambda name: name.strip().lower())]
USUAL_INTENSITY = 0.5
# However they differ, this many colours in a row make no more than three flashes.
_SAFE_COLORS = 6
# The times at which an effect's brightness is sampled. They outlast a sunrise, and match no effect's period.
_TRIED_S = tuple(64 * (step / 31) ** 1.5 for step in range(32))


@dataclass(frozen=True)
class Pattern:
    """A colour, or an effect. An effect is drawn in the palette, or else the colour, or else its own."""

    color: AnyColor | None = None
    effect: EffectName | None = None
    speed: Speed = 1
    palette: str | None = None
    intensity: Share = USUAL_INTENSITY

    @cached_property
    def moves(self) -> bool:
        return self.effect is not None and not EFFECTS[self.effect].still

    @cached_property
    def ends(self) -> bool:
        """Whether it arrives at a picture that it then keeps, so that asking for it again starts it again."""
        return self.ends_after_s < math.inf

    @cached_property
    def ends_after_s(self) -> float:
        return EFFECTS[self.effect].ends_after_s / self.pace if self.effect else math.inf

    @property
    def ends_dark(self) -> bool:
        return self.effect is not None and EFFECTS[self.effect].ends_dark

    @cached_property
    def pace(self) -> float:
        """The speed at which it really runs."""
        return min(self.speed, EFFECTS[self.effect].top_speed) if self.effect else self.speed

    @property
    def kelvin(self) -> int | None:
        return None if self.palette else kelvin_of(self.color)

    def palette_among(self, palettes: Palettes) -> str | None:
        """Return its palette's name. One that a reload has removed gives way to the effect's own."""
        if self.palette in palettes:
            return self.palette
        return EFFECTS[self.effect].palette if self.effect and not self.color else None

    def draw(self, t: float, count: int, width: int, palettes: Palettes = PALETTES) -> Shades:
        """Return unrounded levels from 0 to 255 at time `t`, in a shape that broadcasts to (count, 4)."""
        if self.effect is None:
            return np.array(self.color, float)
        effect = EFFECTS[self.effect]
        # After a day the time starts again, before its figures outgrow a 32-bit index.
        time = t * self.pace if self.ends else t * self.pace % 86_400
        places, levels = effect.draw(time, grid_of(count, width), self.intensity)
        if name := self.palette_among(palettes):
            palette = palettes[name]
            if effect.ends_dark:  # each LED passes through the whole palette, so one colour a second will do
                palette = thin_out(palette, max(_SAFE_COLORS, int(self.ends_after_s)))
            return np.asarray(blend(palette, places, effect.wraps) * within_0_and_1(levels)[:, None])
        return np.asarray(
            within_0_and_1(effect.shade(places, levels)) * _as_floats(self.color or effect.color)
        )

    def brightest_after_s(
        self, count: int, width: int, palettes: Palettes, weights: tuple[float, ...]
    ) -> float:
        """Return the time, among a few that are tried, at which its weighted levels add up to the most."""
        if not self.moves:
            return 0
        name = self.palette_among(palettes)
        plain = Pattern(None, self.effect, 1, name, round(self.intensity, 1))
        return _brightest_after_s(plain, count, width, palettes[name] if name else None, weights) / self.pace

    def report(self) -> LookStatus:
        return {
            "color": list(self.color) if self.color else None,
            "effect": self.effect,
            "speed": self.speed,
            "palette": self.palette,
            "intensity": self.intensity,
            "kelvin": self.kelvin,
        }


@lru_cache(maxsize=64)
def _as_floats(color: Color) -> Shades:
    return np.array(color, float)


@lru_cache(maxsize=64)
def _brightest_after_s(
    pattern: Pattern, count: int, width: int, palette: Palette | None, weights: tuple[float, ...]
) -> float:
    palettes = {pattern.palette: palette} if pattern.palette and palette else PALETTES
    return float(
        max(_TRIED_S, key=lambda t: float((pattern.draw(t, count, width, palettes) * weights).mean()))
    )
