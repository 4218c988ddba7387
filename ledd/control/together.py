"""Count `light` requests that come together as one, in which the narrower light wins. No I/O."""

from typing import NamedTuple

from ledd.control.light_state import States
from ledd.control.requests import Light
from ledd.picture.layout import Layout

# Home Assistant sends a scene or an area as one request for each light, all at once and in any order.
TOGETHER_S = 0.25


class Command(NamedTuple):
    name: str
    request: Light
    source: str
    states_before: States


class Together:
    """The `light` requests of the last `TOGETHER_S` seconds."""

    def __init__(self) -> None:
        self._recent: dict[tuple[str, frozenset[str]], tuple[float, Command]] = {}
        """The latest of each kind for each light, so that a slider that is dragged takes one place."""

    def add(self, command: Command, layout: Layout, now: float) -> list[tuple[Command, Command | None]]:
        """Return the commands to carry out: this one, and then again the recent ones for narrower zones.

        A command that comes together with one for a wider light is paired with the earliest of that group,
        which has the lights' states from before them all. Any other is paired with None.
        """
        key = command.name, frozenset(field for field, value in command.request if value is not None)
        self._recent = {
            other: (at, each)
            for other, (at, each) in self._recent.items()
            if now - at <= TOGETHER_S and other != key
        }
        ranks = {zone: rank for rank, zone in enumerate(layout.narrower(command.name))}
        again = [each for _, each in self._recent.values() if each.name in ranks]
        again.sort(key=lambda each: ranks[each.name])
        self._recent[key] = now, command
        wider = set(layout.around(command.name))
        has_wider = any(name in wider for name, _ in self._recent)
        return [
            (command, self._first_for({command.name, *wider}) if has_wider else None),
            *((each, self._first_for({each.name, command.name, *wider})) for each in again),
        ]

    def _first_for(self, names: set[str]) -> Command:
        return next(each for _, each in self._recent.values() if each.name in names)

    def clear(self) -> None:
        """Forget the recent requests, because something else has set the lights since."""
        self._recent.clear()
