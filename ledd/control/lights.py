"""Targets as household lights: on or off, a colour or an effect, a brightness. And what was last chosen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from ledd.colors import Color
from ledd.control.requests import NO_EFFECT, Light
from ledd.output.strip import Done
from ledd.picture.effects import Look
from ledd.picture.layer import Layer, Pen
from ledd.protocol import DEFAULT_PRIORITY
from ledd.stage import Stage

BLACK = Look((0, 0, 0, 0))
WHITE = (255, 255, 255, 0)
# These start in colours of their own, and a colour chosen during a rainbow is meant to replace it.
_OWN_COLOURS = ("rainbow", "fire")


@dataclass(frozen=True)
class Choice:
    """What a light comes back to when it is turned on."""

    look: Look = Look(WHITE)  # noqa: RUF009 (it is frozen)
    color: Color = WHITE


class Lights:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self.choices: dict[str, Choice] = {}
        self.lasting: dict[tuple[str, int], tuple[Look, float | None]] = {}
        """The colours and effects without a timeout, with their gamma, oldest first. Frames do not count."""
        self.on_change: Callable[[], None] = lambda: None
        """Called when a colour, an effect or a brightness may have changed."""
        stage.on_transient = self._forget

    def _forget(self, name: str, priority: int) -> None:
        # A light's own last colour outlasts a timed layer in its place. At other priorities nothing does.
        if priority != DEFAULT_PRIORITY and (name, priority) in self.lasting:
            del self.lasting[name, priority]
            self.on_change()

    def wear(self, name: str, look: Look, pen: Pen, done: Done | None = None) -> None:
        self._stage.wear(name, look, pen, done)
        if pen.timeout_s is None:
            self.lasting.pop((name, pen.priority), None)
            self.lasting[name, pen.priority] = (look, pen.gamma)
            if look != BLACK:
                self.choices[name] = Choice(look, look.color or self.choices.get(name, Choice()).color)

    def release(self, name: str, priority: int, fade_s: float, done: Done | None) -> None:
        self._stage.release(name, priority, fade_s, done)
        self.lasting.pop((name, priority), None)

    def forget_removed(self) -> None:
        targets = self._stage.picture.targets
        self.choices = {name: choice for name, choice in self.choices.items() if name in targets}
        self.lasting = {key: value for key, value in self.lasting.items() if key[0] in targets}

    def _current(self, name: str) -> tuple[list[Layer], Choice]:
        """The layers that light the target, its own first, and with what."""
        picture = self._stage.picture
        # A zone that lights a part of a strip does not turn the strip on.
        wide = (
            layer for layer in picture.layers_on(name) if layer.target.count >= picture.targets[name].count
        )
        lit = [layer for layer in wide if not _dark(layer)]
        lit.sort(key=lambda layer: layer.target.name != name)
        choice = self.choices.get(name, Choice())
        if lit and (look := lit[0].look):
            choice = Choice(look, look.color or choice.color)
        return lit, choice

    def state(self, name: str) -> dict[str, Any]:
        lit, choice = self._current(name)
        on = bool(lit) and self._stage.picture.dimmers.levels[name] > 0
        return {
            "on": on,
            "color": list(choice.color),
            "effect": choice.look.effect,
            "frames": bool(lit and not lit[0].look),
        }

    def change(self, name: str, request: Light, source: str, done: Done | None) -> None:
        """Merge the request into the light's state. What it leaves out stays as it is."""
        lit, choice = self._current(name)
        level = self._stage.picture.dimmers.levels[name]
        restyled = request.color is not None or request.effect is not None
        pen = Pen(source, fade_s=request.fade)
        if request.on is False:
            self.wear(name, BLACK, pen)
        elif restyled or (request.on and not lit):
            self.wear(name, _merged(choice, request), pen)
        if request.brightness is not None:
            level = request.brightness
        elif request.on and not level:
            level = 1
        if level != self._stage.picture.dimmers.levels[name]:
            self._stage.dim(name, level, (request.fade or 0) if lit else 0)
        self._stage.touch(name, done)


def _dark(layer: Layer) -> bool:
    """A script that has ended leaves a black frame. A network stream that passes through one is on."""
    return layer.look == BLACK or not (layer.look or layer.pen.timeout_s or layer.pixels.any())


def _merged(choice: Choice, request: Light) -> Look:
    if request.effect == NO_EFFECT or (
        request.effect is None and request.color and choice.look.effect == "rainbow"
    ):
        return Look(request.color or choice.color)
    if request.effect:
        return Look(
            request.color or (None if request.effect in _OWN_COLOURS else choice.color), request.effect
        )
    return replace(choice.look, color=request.color or choice.look.color)
