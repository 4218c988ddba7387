"""Scenes: the state of all lights, saved by name."""

from collections.abc import Callable
from typing import NamedTuple

from ledd.base.errors import LeddError, quote, suggest
from ledd.base.names import matches, tidy
from ledd.control.light_rules import Recall
from ledd.control.light_state import States
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.output.strip import Done

MAX_SCENES = 64
MAX_WAITING = 256


class Change(NamedTuple):
    """A scene to save, or None to delete it."""

    name: str
    scene: States | None
    done: Done


class Scenes:
    """Saves, applies and deletes scenes. A change counts once it is in the state file."""

    def __init__(self, renderer: Renderer, lights: Lights) -> None:
        self.saved: dict[str, States] = {}
        self.waiting: list[Change] = []
        self.store: Callable[[], None] = lambda: None
        """Asks for a later call of `confirm` or `refuse_waiting`, or raises LeddError."""
        self._renderer = renderer
        self._lights = lights

    def save(self, name: str, done: Done) -> None:
        scenes = self.wanted()
        if not (found := matches(name, scenes)) and len(scenes) >= MAX_SCENES:
            raise LeddError("too_many_scenes", f"there are {MAX_SCENES} scenes already. Delete one.")
        self._submit(Change(_only(found) if found else tidy(name), self._lights.report().scene(), done))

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
        """Set the lights that the scene knows. Any that the config no longer has are passed over."""
        scene = self.wanted()[self._find(name)[0]]
        lights = [light for light, state in scene.items() if state.on is not None]
        if self._renderer.layout.targets.keys().isdisjoint(lights):
            raise LeddError(
                "unknown_target",
                f"the scene {quote(name)} sets only lights that the config no longer has: "
                f"{', '.join(map(quote, lights[:8]))}. "
                "Give them their old names, or save the scene again.",
            )
        self._lights.apply(Recall(scene), source, fade_s)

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
