"""Patterns: what the daemon can draw by itself."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from ledd.effects.builtin import EFFECTS, Shades
from ledd.values.colors import Color
from ledd.values.temperature import kelvin_of
from ledd.values.validation import choice

EffectName = Annotated[str, choice("effect", EFFECTS)]


@dataclass(frozen=True)
class Pattern:
    """A colour, or an effect in a colour."""

    color: Color | None = None
    effect: str | None = None
    speed: float = 1

    def draw(self, t: float, count: int, width: int) -> Shades:
        """Return levels from 0 to 255 at time `t`, in a shape that broadcasts to (count, 4)."""
        if self.effect is None:
            return np.array(self.color, float)
        shade, usual = EFFECTS[self.effect]
        y, x = np.divmod(np.arange(count), width)
        # After a day the time starts again, before its figures outgrow a 32-bit index.
        levels: Shades = shade(t * self.speed % 86_400, x, y) * np.array(self.color or usual)
        return levels.round()

    def report(self) -> dict[str, Any]:
        return vars(self) | {"color": self.color and list(self.color), "kelvin": kelvin_of(self.color)}
