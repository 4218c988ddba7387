"""Toggle: off if anything is lit, and otherwise back to what the last toggle turned off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ledd.base.pixels import Pixels
from ledd.config.setup import Setup
from ledd.control.force_off import LayerKey
from ledd.control.light_rules import ToggleBack, ToggleOff, apply
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.control.requests import Light
from ledd.picture.layer import LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY


class _Frame(NamedTuple):
    pixels: Pixels
    offset: int
    options: LayerOptions


class _Replaced(NamedTuple):
    """The layer that a toggle's black has replaced. No light's state has a frame, so it is kept here."""

    setup: Setup
    frame: _Frame | None
    above: list[str]
    """The lights whose layers lay above it."""
    hidden: list[LayerKey]
    """The streams and notifications that the toggle has hidden."""


class Toggle:
    """Carries out a `light` request with `on: "toggle"`."""

    def __init__(self, renderer: Renderer, lights: Lights) -> None:
        self._renderer = renderer
        self._lights = lights
        self._replaced: dict[str, _Replaced] = {}

    def carry_out(self, names: Sequence[str], request: Light, source: str) -> None:
        """Toggle these lights as one. The request's other fields count when that turns them on."""
        if lit := self._lit(names):
            self._turn_off(names, lit, source, request.fade)
            return
        house = self._lights.house()
        if back := [name for name in names if house[name].toggled]:
            self._turn_back(back, source, request.fade)
        is_back = bool(self._lit(back) or self._renderer.streams().keys() & back)
        rest = request.model_copy(update={"on": None if is_back else True, "targets": None})
        for name in back if is_back else names:
            self._lights.change(name, rest, source, alone=True)

    def returning(self) -> list[str]:
        """Return the lights that would be on if all that a toggle has turned off came back."""
        house = self._lights.house()
        back = [name for name in house.layout.targets if house[name].toggled]
        return list(filter(apply(house, ToggleBack(back)).is_on, house.layout.targets)) if back else []

    def _lit(self, names: Sequence[str]) -> list[str]:
        return list(filter(self._lights.report().is_lit, names))

    def _layers(self) -> dict[str, _Frame | None]:
        """Return the layers in the lights' place from the bottom, with the frame of each that keeps one."""
        playing, layers = self._lights.playbacks.playing(), dict[str, _Frame | None]()
        for key, layer in self._renderer.picture.layers.items():
            if key[1] == DEFAULT_PRIORITY:
                layers[key[0]] = None
                if not layer.pattern and layer.lasts and key not in playing:
                    first, last = np.flatnonzero(layer.covered)[[0, -1]].tolist()
                    layers[key[0]] = _Frame(layer.pixels[first : last + 1].copy(), first, layer.options)
        return layers

    def _turn_off(self, names: Sequence[str], lit: list[str], source: str, fade_s: float | None) -> None:
        setup, layers = self._renderer.setup, self._layers()
        self._lights.apply(ToggleOff(lit, [name for name in names if name not in lit]), source, fade_s)
        self._replaced = {name: each for name, each in self._replaced.items() if each.setup is setup}
        order = list(layers)
        for name in lit:
            hidden = self._renderer.force_off(name, fade_s or 0)
            above = order[order.index(name) + 1 :] if name in layers else []
            self._replaced[name] = _Replaced(setup, layers.get(name), above, hidden)

    def _turn_back(self, names: list[str], source: str, fade_s: float | None) -> None:
        renderer, layers = self._renderer, self._layers()
        self._lights.apply(ToggleBack(names), source, fade_s)
        order = list(layers)
        for name in sorted(names, key=[*layers, *names].index):
            replaced = self._replaced.pop(name, None)
            if not replaced or replaced.setup is not renderer.setup:
                renderer.unhide(name, fade_s or 0)  # a restart or a reload lies between
                continue
            renderer.undo_force_off(name, replaced.hidden, fade_s or 0)
            layers[name] = replaced.frame
            order = [each for each in order if each != name]
            order.insert(
                next((at for at, each in enumerate(order) if each in replaced.above), len(order)), name
            )
        for name, frame in layers.items():
            if frame and not renderer.has_frames((name, DEFAULT_PRIORITY)):
                renderer.set_pixels(name, frame.pixels, frame.offset, frame.options._replace(fade_s=fade_s))
        if any(layers.values()):
            found = (renderer.picture.layers.get((name, DEFAULT_PRIORITY)) for name in order)
            renderer.picture.put_on_top([layer for layer in found if layer])
