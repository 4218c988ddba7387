"""Scenes: the state of all lights, saved by name."""

from collections.abc import Callable
from typing import NamedTuple

from ledd.base.errors import LeddError, quote, suggest
from ledd.control.light_state import BLACK
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.effects.pattern import Pattern
from ledd.output.strip import Done
from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY

MAX_SCENES = 64
MAX_WAITING = 256


class Scene(NamedTuple):
    """What the lights showed."""

    patterns: dict[str, tuple[Pattern, float | None]]
    """Each light's own colour or effect, with its gamma, from the lowest layer up."""
    dimmers: dict[str, Dimmer]


class Change(NamedTuple):
    """A scene to save, or None to delete it."""

    name: str
    scene: Scene | None
    done: Done


class Scenes:
    """Saves, applies and deletes scenes. A change counts once it is in the state file."""

    def __init__(self, renderer: Renderer, lights: Lights) -> None:
        self.saved: dict[str, Scene] = {}
        self.waiting: list[Change] = []
        self.store: Callable[[], None] = lambda: None
        """Asks for a later call of `confirm` or `refuse_waiting`, or raises LeddError."""
        self._renderer = renderer
        self._lights = lights

    def save(self, name: str, done: Done) -> None:
        if name not in (scenes := self.wanted()) and len(scenes) >= MAX_SCENES:
            raise LeddError("too_many_scenes", f"there are {MAX_SCENES} scenes already. Delete one.")
        picture = self._renderer.picture
        patterns: dict[str, tuple[Pattern, float | None]] = dict.fromkeys(
            self._renderer.outputs, (BLACK, None)
        )
        for layer in sorted(picture.layers.values(), key=lambda layer: layer.options.priority):
            light = layer.target.name
            if (
                layer.options.priority <= DEFAULT_PRIORITY
                and not layer.leaving
                and not layer.options.timeout_s
            ):
                # Frames are not saved, so a light that shows some counts as on in its own colour.
                own = self._lights.own_state(light).pattern if layer.pixels.any() else BLACK
                patterns.pop(light, None)
                patterns[light] = (layer.pattern, layer.options.gamma) if layer.pattern else (own, None)
        self._submit(Change(name, Scene(patterns, dict(picture.dimmers.settings)), done))

    def delete(self, name: str, done: Done) -> None:
        self._find(name)
        self._submit(Change(name, None, done))

    def _submit(self, change: Change) -> None:
        if len(self.waiting) >= MAX_WAITING:
            raise LeddError("not_saved", f"{MAX_WAITING} changes wait for the disk already. Try again later.")
        self.store()
        self.waiting.append(change)

    def wanted(self) -> dict[str, Scene]:
        """Return the scenes as they will be once the waiting changes are stored."""
        scenes = self.saved | {change.name: change.scene for change in self.waiting}
        return {name: scene for name, scene in scenes.items() if scene}

    def confirm(self, scenes: dict[str, Scene], count: int) -> None:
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

    def apply(self, name: str, fade_s: float | None, source: str, done: Done | None) -> None:
        """Set the lights that the scene knows. Any that the config no longer has are passed over."""
        scene, renderer = self._find(name), self._renderer
        targets = renderer.picture.targets
        patterns = {light: value for light, value in scene.patterns.items() if light in targets}
        renderer.picture.check_room((light, DEFAULT_PRIORITY) for light in patterns)
        for light in targets:  # from the widest, because a strip's brightness carries its zones' along
            if light in scene.dimmers:
                renderer.dim(light, scene.dimmers[light], (fade_s or 0) if renderer.is_lit(light) else 0)
        for light, (pattern, gamma) in patterns.items():
            options = LayerOptions(source, fade_s=fade_s, gamma=gamma, keep_lit=True)
            self._lights.set_pattern(light, pattern, options)
        renderer.after_all_shown(done)

    def _find(self, name: str) -> Scene:
        if name not in (scenes := self.wanted()):
            hint = suggest(name, scenes) if scenes else "Save one with `ledd scene save NAME`."
            raise LeddError("unknown_scene", f"unknown scene {quote(name)}. {hint}")
        return scenes[name]
