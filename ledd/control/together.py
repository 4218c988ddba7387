"""Count `light` requests that come together as one, in which the narrower light wins. No I/O."""

from typing import NamedTuple

from ledd.control.requests import Light
from ledd.picture.layout import Layout

# Home Assistant sends a scene or an area as one request for each light, all at once and in any order.
TOGETHER_S = 0.25


class Command(NamedTuple):
    name: str
    request: Light
    source: str


class Together:
    """The requests of the last moment."""

    def __init__(self) -> None:
        self._recent: dict[tuple[str, frozenset[str]], tuple[float, Command]] = {}
        """The latest of each kind for each light, so that a slider that is dragged takes one place."""

    def add(self, command: Command, layout: Layout, now: float) -> list[tuple[Command, bool]]:
        """Return what to carry out: the command, and then once more those of the zones that it covers.

        Each comes with whether a light around its own has a request too.
        """
        key = command.name, frozenset(field for field, value in command.request if value is not None)
        self._recent = {
            other: (at, each)
            for other, (at, each) in self._recent.items()
            if now - at <= TOGETHER_S and other != key
        }
        names = {name for name, _ in self._recent}
        again = [
            (each, True)
            for zone in layout.narrower(command.name)
            if zone in names
            for _, each in self._recent.values()
            if each.name == zone
        ]
        self._recent[key] = now, command
        return [(command, not names.isdisjoint(layout.around(command.name))), *again]

    def clear(self) -> None:
        """Forget them, because something else has set the lights since."""
        self._recent.clear()
