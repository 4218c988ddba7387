"""Scenes: the state of all lights, saved by name."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

from ledd.base.errors import LeddError, quote, suggest
from ledd.base.names import matches, tidy
from ledd.control.appearance import Appearance
from ledd.control.light_rules import Recall
from ledd.control.light_state import States
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.output.strip import Done
from ledd.picture.layout import Layout

MAX_SCENES = 64
MAX_WAITING = 256
MAX_NUMBER = 100


class Change(NamedTuple):
    """A scene that waits to be saved, or to be deleted if `scene` is None."""

    name: str
    scene: States | None
    done: Done


class Scenes:
    """Saves, applies and deletes scenes. A change counts once it is in the state file."""

    def __init__(self, renderer: Renderer, lights: Lights) -> None:
        self.saved: dict[str, States] = {}
        self.waiting: list[Change] = []
        self.store: Callable[[], None] = lambda: None
        """Starts a save, which ends in a call of `confirm` or `refuse_waiting`. It may raise LeddError."""
        self._renderer = renderer
        self._lights = lights
        self._numbers: dict[str, int] = {}
        self._last: str | None = None
        """The scene that was last saved or applied."""
        self._appearances: dict[str, tuple[States, Layout, Appearance]] = {}

    def save(self, name: str, done: Done) -> None:
        scenes = self.wanted()
        if not (found := matches(name, scenes)) and len(scenes) >= MAX_SCENES:
            raise LeddError("too_many_scenes", f"there are {MAX_SCENES} scenes already. Delete one.")
        name = _only(found) if found else tidy(name)
        self._submit(Change(name, self._lights.report().scene(), done))
        self._last = name

    def delete(self, name: str, done: Done) -> None:
        self._submit(Change(_only(self._find(name)), None, done))

    def _submit(self, change: Change) -> None:
        if len(self.waiting) >= MAX_WAITING:
            raise LeddError("not_saved", f"{MAX_WAITING} changes wait for the disk already. Try again later.")
        self.store()
        self.waiting.append(change)

    def wanted(self) -> dict[str, States]:
        """Return the scenes as they will be once the waiting changes are stored."""
        scenes = self.saved | {change.name: change.scene for change in self.waiting}
        return {name: scene for name, scene in scenes.items() if scene is not None}

    def numbers(self, stored: Mapping[str, int] | None = None) -> dict[str, int]:
        """Return a number for each scene, which it keeps for good. `stored` are the state file's."""
        names = self.saved | self.wanted()
        numbers = self._numbers = {name: number for name, number in self._numbers.items() if name in names}
        for name, number in (stored or {}).items():
            if name in names and name not in numbers and number not in numbers.values():
                numbers[name] = number
        for name in names:
            if (
                name not in numbers
            ):  # a deleted scene's number is given out last, as clients may still send it
                unused = (
                    *range(max(numbers.values(), default=0) + 1, MAX_NUMBER + 1),
                    *range(1, 1 + MAX_NUMBER),
                )
                if number := next((each for each in unused if each not in numbers.values()), 0):
                    numbers[name] = number
        return numbers

    def confirm(self, scenes: dict[str, States], count: int) -> None:
        """Note that these scenes are stored, and with them the first `count` of the waiting changes."""
        self.saved, stored, self.waiting = scenes, self.waiting[:count], self.waiting[count:]
        for change in stored:
            change.done(None)
        if stored:
            self._renderer.announce_change()

    def refuse_waiting(self, error: LeddError) -> None:
        """Drop all waiting changes, since the later ones were checked against the earlier."""
        refused, self.waiting = self.waiting, []
        for change in refused:
            change.done(error)

    def apply(self, name: str, fade_s: float | None, source: str) -> None:
        self._lights.apply(self.recall(name), source, fade_s)

    def apply_next(self, fade_s: float | None, source: str) -> None:
        """Apply the scene after the one that shows, or else after the last that did."""
        names = list(filter(self.is_usable, self.wanted()))
        if not names:
            raise LeddError(
                "unknown_scene", "there is no scene to apply. Save one with `ledd scene save NAME`."
            )
        present = self._matching() or self._last
        following = names.index(present) + 1 if present in names else 0
        self.apply(names[following % len(names)], fade_s, source)

    def showing(self) -> str | None:
        """Return the scene that the lights show unchanged."""
        return self._matching() if self.saved and self._lights.report().shows_states() else None

    def _matching(self) -> str | None:
        house = self._lights.house()
        known, self._appearances = self._appearances, {}
        for name, scene in self.saved.items():
            if name in known and known[name][0] is scene and known[name][1] is house.layout:
                self._appearances[name] = known[name]
            else:
                appearance = Appearance.of(replace(house, beneath={}, states=dict(scene)))
                self._appearances[name] = scene, house.layout, appearance
        now = Appearance.of(house)
        found = [name for name, (_, _, each) in self._appearances.items() if each.is_part_of(now)]
        return self._last if self._last in found else next(iter(found), None)

    def is_usable(self, name: str) -> bool:
        try:
            self.check(name)
        except LeddError:
            return False
        return True

    def recall(self, name: str) -> Recall:
        """Return the request that sets the scene's lights. Any that the config lacks are passed over."""
        self._last = self.check(name)
        return Recall(self.wanted()[self._last])

    def check(self, name: str) -> str:
        """Return the exact name of a scene that can be applied, or raise LeddError."""
        exact = self._find(name)[0]
        scene = self.wanted()[exact]
        lights = [light for light, state in scene.items() if state.on is not None]
        if self._renderer.layout.targets.keys().isdisjoint(lights):
            raise LeddError(
                "unknown_target",
                f"the scene {quote(name)} sets only lights that the config no longer has: "
                f"{', '.join(map(quote, lights[:8]))}. "
                "Give them their old names, or save the scene again.",
            )
        return exact

    def _find(self, name: str) -> list[str]:
        if not (found := matches(name, scenes := self.wanted())):
            hint = suggest(name, scenes) if scenes else "Save one with `ledd scene save NAME`."
            raise LeddError("unknown_scene", f"unknown scene {quote(name)}. {hint}")
        return found


def _only(found: list[str]) -> str:
    """Return the scene to replace or delete. Among several, a guess could lose the wrong one."""
    if len(found) > 1:
        names = ", ".join(map(ascii, found))
        raise LeddError(
            "bad_request", f"name: several scenes are named nearly so. Give one exactly: {names}."
        )
    return found[0]
