"""What the lights show: their states, or the stream or the notification that lies over them. No I/O."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ledd.control.force_off import LayerKey
from ledd.control.light_rules import Cover, House
from ledd.control.light_state import BLACK, DARK, WHITE, LightState, Look
from ledd.control.sleep_timers import Timer
from ledd.effects.builtin import EFFECTS
from ledd.picture.layer import Layer
from ledd.picture.picture import Picture
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.protocol.status import LightStatus


def _covers_light(layer: Layer | None) -> bool:
    return bool(layer and (layer.options.priority > DEFAULT_PRIORITY or layer.passes))


@dataclass(frozen=True)
class LightReport:
    """A view of the lights at one moment."""

    house: House
    picture: Picture
    playing: Collection[LayerKey]
    timers: Mapping[str, Timer]
    _on: dict[str, bool] = field(default_factory=dict)

    def _top_layer(self, name: str, up_to_priority: int = 255) -> Layer | None:
        """Return the top layer that shows on the light, and is its own or that of a light around it."""
        containing = self.house.layout.containing(name)
        layers = self.picture.layers_on(name, up_to_priority)
        return next(
            (each for each in layers if each.target.name == name or each.target.name in containing), None
        )

    def _gain(self, layer: Layer | None, level: float) -> float:
        return level if layer is None or layer.options.brightness is None else layer.options.brightness

    def _gives_light(self, layer: Layer, name: str, level: float) -> bool:
        """Return whether a layer lights this light. An effect or a stream counts even while it is black."""
        gain, options = self._gain(layer, level), layer.options
        if layer.pattern:
            moves = bool(layer.pattern.effect)
        else:
            moves = layer.next_expiry < math.inf or (layer.target.name, options.priority) in self.playing
        return gain > 0 if moves else self.picture.gives_light(layer, name, gain)

    def cover(self, name: str, level: float | None) -> Cover:
        """Return what keeps the light from showing its state, at this brightness or else at its own."""
        level = level or self.house.level(name) or 1
        top = self._top_layer(name, DEFAULT_PRIORITY)
        if top and top.options.timeout_s:
            return Cover.PASSING
        if top and not top.pattern:
            return Cover.FRAMES if self._gives_light(top, name, level) else Cover.PASSING
        if top and top.pattern != BLACK and not self._gives_light(top, name, level):
            return Cover.TOO_FAINT
        blanked = (each for each in self.picture.layers_on(name, DEFAULT_PRIORITY) if not each.pattern)
        return Cover.NONE if all(self._gives_light(each, name, 1) for each in blanked) else Cover.PASSING

    def _is_on(self, name: str) -> bool:
        if name not in self._on:
            top, level = self._top_layer(name), self.house.level(name)
            gives_light = self._gives_light(top, name, level) if top else level > 0
            self._on[name] = gives_light and (_covers_light(top) or self.house.is_on(name))
        return self._on[name]

    def is_lit(self, name: str) -> bool:
        """Return whether the light is on, or any zone that lights some of its LEDs."""
        if self._is_on(name):
            return True
        layout = self.house.layout
        shown = {layer.target.name for layer in self.picture.layers_on(name)}
        return any(map(self._is_on, (*layout.inside(name), *shown.difference(layout.containing(name)))))

    def status(self, name: str) -> LightStatus:
        house, top = self.house, self._top_layer(name)
        memory, look, level = house.memory(name), house.last_look(name)[1], house.level(name)
        pattern = look.pattern
        above = bool(top and top.options.priority > DEFAULT_PRIORITY)
        covered, on = _covers_light(top), self._is_on(name)
        notification = bool(top and above and top.options.timeout_s)  # not reported as the light's look
        if top and top.pattern and covered and on and not notification:
            memory, pattern = memory.remembering(top.pattern), top.pattern
        own_color = None if pattern.palette else pattern.color
        effect_color = (own_color or EFFECTS[pattern.effect].color) if pattern.effect else None
        return {
            "on": on,
            "lit": self.is_lit(name),
            "color": list(memory.color or WHITE),
            "kelvin": pattern.kelvin,
            "effect": pattern.effect,
            "effect_color": list(effect_color) if effect_color else None,
            "speed": pattern.speed,
            "palette": pattern.palette,
            "intensity": pattern.intensity,
            "brightness": level if covered or look.brightness is None else look.brightness,
            "share": house.dimmer(name).level
            if house[name].share and name not in house.setup.strips
            else None,
            "frames": bool(top and on and not top.pattern),
            "off_after": self.timers[name].left_s if name in self.timers else None,
        }

    def shows_states(self) -> bool:
        """Return whether the lights show what they are set to. Notifications over them do not count."""
        for strip in self.house.setup.strips:
            for layer in self.picture.layers_on(strip):
                above = layer.options.priority > DEFAULT_PRIORITY
                is_notification = above and layer.pattern and layer.options.timeout_s
                if _covers_light(layer) and not (is_notification or layer.leaving):
                    return False
        return True

    def scene(self) -> dict[str, LightState]:
        """Return the states that give this picture, without notifications and streams above the lights."""
        house = self.house
        scene = {
            name: replace(
                house[name],
                on=False if name in house.setup.strips else None,
                drawn=0,
                dimmer=house.dimmer(name),
                toggled=None,
            )
            for name in house.layout.targets
        }
        layers = sorted(self.picture.layers.values(), key=lambda layer: layer.options.priority)
        for drawn, layer in enumerate(layers, 1):
            if look := self._lasting_look(layer):
                name, on = layer.target.name, look.pattern != BLACK
                scene[name] = replace(scene[name], on=on, drawn=drawn, look=look if on else scene[name].look)
        return scene

    def _lasting_look(self, layer: Layer) -> Look | None:
        name, priority = layer.target.name, layer.options.priority
        if priority > DEFAULT_PRIORITY or layer.leaving:
            return None
        if layer.options.timeout_s:
            state = self.house[name]
            return state.shown if priority == DEFAULT_PRIORITY and state.on is not None else None
        return Look.of(layer.pattern, layer.options) if layer.pattern else self._in_place_of_frames(layer)

    def _in_place_of_frames(self, layer: Layer) -> Look:
        """Return the look that a scene saves for a light that shows frames.

        It is the light's own, dimmed so that neither its peak nor its total light exceeds the frame's.
        """
        house, name = self.house, layer.target.name
        look, level = house.last_look(name)[1], house.level(name)
        strip = self.picture.strips[next(iter(layer.target.segments))]
        frame = strip.colors.estimate(layer.pixels, layer.options.curve(is_pattern=False))
        frame = frame * strip.range.share_at(self._gain(layer, level))
        color = WHITE if look.pattern.effect else look.pattern.color
        own = strip.colors.estimate(np.array([color]), look.options("", 0).curve(is_pattern=True))
        if not (peak := float(own.max())):
            return DARK
        most = min(frame.max() / peak, frame.sum() / len(frame) / own.sum())
        if most >= strip.range.share_at(level if look.brightness is None else look.brightness, own):
            return look
        # Rounded down, so that the wire's rounding cannot make it brighter.
        brightness = strip.range.brightness_for(int(peak * most / 256 + 1e-9) * 256, own)
        return replace(look, brightness=brightness, keep_lit=False) if brightness else DARK
