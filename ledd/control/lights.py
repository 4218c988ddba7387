"""Targets as household lights: on or off, a colour or an effect, a brightness. And what was last chosen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ledd.control.renderer import Renderer
from ledd.control.requests import NO_EFFECT, Light
from ledd.effects.pattern import Pattern
from ledd.output.strip import Done
from ledd.picture.layer import Layer, LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.colors import Color

BLACK = Pattern((0, 0, 0, 0))
WHITE = (255, 255, 255, 0)
# These start in colours of their own, and a colour chosen during a rainbow is meant to replace it.
_OWN_COLORS = ("rainbow", "fire")


@dataclass(frozen=True)
class Choice:
    """What a light comes back to when it is turned on."""

    pattern: Pattern = Pattern(WHITE)  # noqa: RUF009 (it is frozen)
    color: Color = WHITE


class Lights:
    """Treats each target as a lamp, and remembers its last colour or effect."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self.choices: dict[str, Choice] = {}
        self.untimed: dict[tuple[str, int], tuple[Pattern, float | None]] = {}
        """The colours and effects without a timeout, with their gamma, oldest first. Frames do not count."""
        self.on_change: Callable[[], None] = lambda: None
        """Called when a colour, an effect or a brightness may have changed."""
        renderer.on_transient = self._forget

    def _forget(self, name: str, priority: int) -> None:
        # A light's own last colour outlasts a timed layer in its place. At other priorities nothing does.
        if priority != DEFAULT_PRIORITY and (name, priority) in self.untimed:
            del self.untimed[name, priority]
            self.on_change()

    def set_pattern(
        self, name: str, pattern: Pattern, options: LayerOptions, done: Done | None = None
    ) -> None:
        self._renderer.set_pattern(name, pattern, options, done)
        if options.timeout_s is None:
            self.untimed.pop((name, options.priority), None)
            self.untimed[name, options.priority] = (pattern, options.gamma)
            if pattern != BLACK:
                self.choices[name] = Choice(pattern, pattern.color or self.choices.get(name, Choice()).color)

    def release(self, name: str, priority: int, fade_s: float, done: Done | None) -> None:
        self._renderer.release(name, priority, fade_s, done)
        self.untimed.pop((name, priority), None)

    def forget_removed(self) -> None:
        targets = self._renderer.picture.targets
        self.choices = {name: choice for name, choice in self.choices.items() if name in targets}
        self.untimed = {key: value for key, value in self.untimed.items() if key[0] in targets}

    def _current(self, name: str) -> tuple[list[Layer], Choice]:
        """Return the layers that light the target, its own first, and what they show."""
        picture = self._renderer.picture
        # A zone that lights a part of a strip does not turn the strip on.
        wide = (
            layer for layer in picture.layers_on(name) if layer.target.count >= picture.targets[name].count
        )
        lit = [layer for layer in wide if not _dark(layer)]
        lit.sort(key=lambda layer: layer.target.name != name)
        choice = self.choices.get(name, Choice())
        if lit and (pattern := lit[0].pattern):
            choice = Choice(pattern, pattern.color or choice.color)
        return lit, choice

    def state(self, name: str) -> dict[str, Any]:
        lit, choice = self._current(name)
        on = bool(lit) and self._renderer.picture.dimmers.levels[name] > 0
        return {
            "on": on,
            "color": list(choice.color),
            "effect": choice.pattern.effect,
            "frames": bool(lit and not lit[0].pattern),
        }

    def change(self, name: str, request: Light, source: str, done: Done | None) -> None:
        """Merge the request into the light's state. What it leaves out stays as it is."""
        lit, choice = self._current(name)
        level = self._renderer.picture.dimmers.levels[name]
        restyled = request.color is not None or request.effect is not None
        options = LayerOptions(source, fade_s=request.fade)
        if request.on is False:
            self.set_pattern(name, BLACK, options)
        elif restyled or (request.on and not lit):
            self.set_pattern(name, _merged(choice, request), options)
        if request.brightness is not None:
            level = request.brightness
        elif request.on and not level:
            level = 1
        if level != self._renderer.picture.dimmers.levels[name]:
            self._renderer.dim(name, level, (request.fade or 0) if lit else 0)
        self._renderer.touch(name, done)


def _dark(layer: Layer) -> bool:
    """Return whether a layer counts as off. A stream that passes through a black frame does not."""
    return layer.pattern == BLACK or not (layer.pattern or layer.options.timeout_s or layer.pixels.any())


def _merged(choice: Choice, request: Light) -> Pattern:
    if request.effect == NO_EFFECT or (
        request.effect is None and request.color and choice.pattern.effect == "rainbow"
    ):
        return Pattern(request.color or choice.color)
    if request.effect:
        return Pattern(
            request.color or (None if request.effect in _OWN_COLORS else choice.color), request.effect
        )
    return replace(choice.pattern, color=request.color or choice.pattern.color)
