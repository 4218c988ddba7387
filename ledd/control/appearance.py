"""What a set of lights' states looks like, to tell whether a scene shows. No I/O."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ledd.control.light_rules import House
from ledd.control.light_state import Look

_Showing = tuple[Look, str | None]
"""A look and, for an effect, the name of the light across which it is drawn."""


@dataclass(frozen=True)
class Appearance:
    """How the lights look. Each set of LEDs is the bits of a number, as in `Layout.leds`."""

    leds: int
    """The LEDs that it sets, lit or dark."""
    lit: Mapping[_Showing, int]
    levels: Mapping[str, float]
    """The brightness of each light that has a lit LED."""

    @classmethod
    def of(cls, house: House) -> "Appearance":
        leds_of, covered, lit_leds, lit = house.layout.leds, 0, 0, dict[_Showing, int]()
        for place in sorted(house.places(leds_of), reverse=True):
            visible = leds_of[place.name] & ~covered
            covered |= visible
            if place.look and visible:
                key = replace(place.look, keep_lit=True), place.name if place.look.pattern.effect else None
                lit[key] = lit.get(key, 0) | visible
                lit_leds |= visible
        levels = {name: house.level(name) for name, leds in leds_of.items() if leds & lit_leds}
        return cls(covered, lit, levels)

    def is_part_of(self, other: "Appearance") -> bool:
        """Return whether the other looks the same on the LEDs that this one sets."""
        there = {key: leds & self.leds for key, leds in other.lit.items() if leds & self.leds}
        if not self.leds or there != self.lit:
            return False
        return all(math.isclose(level, other.levels[name]) for name, level in self.levels.items())
