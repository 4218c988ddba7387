"""Find a strip's order, length and wiring from what a person sees of test patterns. No I/O.

Each search first shows what the config expects, so that a strip which is as expected takes one question.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ledd.config.zones import CORNERS, Matrix, matrix_order
from ledd.doctor.identify import COLORS, LEVEL, Show, find_count, find_order
from ledd.setup.person import Person


class Unsure(Exception):
    """The person does not know what the LEDs show."""


@dataclass
class Patterns:
    """Shows test patterns and asks about them. If the person does not know, the expected value stands."""

    person: Person
    show: Show
    most_channels: int

    def _light(self, order: str, colors: Mapping[int, str]) -> None:
        levels = bytearray(self.most_channels)
        for led, color in colors.items():
            if (at := led * len(order) + order.index(COLORS[color])) < len(levels):
                levels[at] = LEVEL
        self.show(bytes(levels))

    def _ask(self, question: str, answers: list[str]) -> str:
        if (answer := self.person.choose(question, answers)) is None:
            raise Unsure
        return answer

    def order(self, expected: str) -> str:
        colors = list(COLORS)[: len(expected)]
        self._light(expected, dict(enumerate(colors)))
        listed = f"{', '.join(colors[:-1])} and {colors[-1]}"
        if self.person.agrees(f"Do the first LEDs show {listed}, in that order?", True) is not False:
            return expected
        try:
            return find_order(self.most_channels, self.show, self._ask)
        except Unsure:
            return expected

    def count(self, order: str, expected: int) -> int:
        self._light(order, {expected - 1: "red"})
        if self.person.agrees("Is the very last LED, at the far end, red?", True) is not False:
            return expected
        try:
            return find_count(order, self.most_channels, self.show, self._ask, expected)
        except Unsure:
            return expected

    def shows_upright(self, order: str, matrix: Matrix) -> bool:
        leds = matrix_order(matrix).reshape(matrix.height, matrix.width)
        self._light(
            order, dict.fromkeys(leds[:, 0].tolist(), "green") | dict.fromkeys(leds[0].tolist(), "red")
        )
        question = "Is the top row red, and the rest of the left column green?"
        return self.person.agrees(question, True) is not False

    def wiring(
        self, order: str, count: int, given: Mapping[str, Any], width: int | None
    ) -> dict[str, Any] | None:
        """Return the keys of a matrix of one panel, or None if they cannot be found. `width` is a guess."""
        found = dict(given)
        try:
            if "width" not in found:
                found["width"] = self._width(count, width)
            found["height"] = count // found["width"]
            if "corner" not in found:
                self._light(order, {0: "red"})
                found["corner"] = self._ask("Hold it as it will hang. Which corner is lit?", list(CORNERS))
            if "by" not in found:
                self._light(order, {0: "red", 1: "red"})
                line = self._ask("Are the two lit LEDs in one row, or in one column?", ["row", "column"])
                found["by"] = f"{line}s"
            if "serpentine" not in found:
                self._light(order, {0: "red", found["width" if found["by"] == "rows" else "height"]: "red"})
                question = "Are the two lit LEDs right next to each other?"
                found["serpentine"] = self._ask(question, ["yes", "no"]) == "no"
        except Unsure:
            return None
        return found if self.shows_upright(order, Matrix(**found)) else None

    def _width(self, count: int, guess: int | None) -> int:
        widths = [each for each in range(2, count // 2 + 1) if count % each == 0]

        def parse(text: str) -> int:
            if not (text.isdecimal() and int(text) in widths):
                raise ValueError(f"{count} LEDs make a width of one of: {', '.join(map(str, widths))}.")
            return int(text)

        squarest = min((each for each in widths if each >= math.sqrt(count)), default=None)
        usual = guess if guess in widths else squarest
        width = usual and self.person.ask("How many LEDs wide is it?", parse, str(usual))
        if not width:
            raise Unsure
        return width
