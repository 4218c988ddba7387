"""Targets as household lights. Each has a state of its own, from which its layer at priority 100 follows."""

import asyncio
import time
from collections.abc import Callable
from typing import NamedTuple

from ledd.control.force_off import ForceOff
from ledd.control.light_state import BLACK, LightState
from ledd.control.renderer import Renderer
from ledd.control.requests import Light
from ledd.effects.builtin import EFFECTS
from ledd.effects.pattern import Pattern
from ledd.output.strip import Done
from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import Layer, LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.protocol.status import LightStatus

# Home Assistant sends a scene or an area as one command for each light, all at once and in any order.
TOGETHER_S = 0.25


class _Command(NamedTuple):
    """A `light` request, resolved against the light's state."""

    at: float
    pattern: Pattern | None
    brightness: float | None
    options: LayerOptions


class Lights:
    """Treats each target as a lamp, and remembers its last colour or effect."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._picture = renderer.picture
        self.states: dict[str, LightState] = {}
        self.untimed: dict[tuple[str, int], tuple[Pattern, float | None]] = {}
        """The colours and effects without a timeout, with their gamma, oldest first. Frames do not count."""
        self.forced = ForceOff(renderer)
        self.on_change: Callable[[], None] = lambda: None
        """Called when a colour, an effect or a brightness may have changed."""
        self._recent: dict[str, _Command] = {}
        self._timers: dict[str, tuple[float, asyncio.Handle]] = {}
        renderer.on_transient = self._forget

    def _forget(self, name: str, priority: int) -> None:
        # A light's own last colour outlasts a timed layer in its place. At other priorities nothing does.
        if priority != DEFAULT_PRIORITY and (name, priority) in self.untimed:
            del self.untimed[name, priority]
            self.on_change()

    def set_pattern(
        self, name: str, pattern: Pattern, options: LayerOptions, done: Done | None = None
    ) -> None:
        lasting = options.timeout_s is None
        if options.priority == DEFAULT_PRIORITY:
            for each in (name, *self._picture.layout.inside(name)):
                if self._lasting_pattern(each):
                    self.states[each] = self.own_state(each)
        self._renderer.set_pattern(name, pattern, options, done)
        if lasting:
            self.untimed.pop((name, options.priority), None)
            self.untimed[name, options.priority] = (pattern, options.gamma)
        if lasting and options.priority <= DEFAULT_PRIORITY and pattern != BLACK:
            self.states[name] = self._remembered(name).showing(pattern)

    def release(self, name: str, priority: int, fade_s: float, done: Done | None = None) -> None:
        self._renderer.release(name, priority, fade_s, done)
        self.untimed.pop((name, priority), None)

    def forget_removed(self) -> None:
        targets = self._picture.targets
        self.states = {name: state for name, state in self.states.items() if name in targets}
        self.untimed = {key: value for key, value in self.untimed.items() if key[0] in targets}
        self._recent.clear()
        for name in self._timers.keys() - targets.keys():
            self._set_timer(name, None)

    def own_layer(self, name: str) -> Layer | None:
        """Return the top layer that is the light's own or that of a target around it, streams above aside."""
        holders = {name, *self._picture.layout.holding(name)}
        layers = [
            layer
            for (target, priority), layer in self._picture.layers.items()
            if target in holders and priority <= DEFAULT_PRIORITY and not layer.leaving
        ]
        return max(reversed(layers), key=lambda layer: layer.options.priority, default=None)

    def _lasting_pattern(self, name: str) -> Pattern | None:
        layer = self.own_layer(name)
        return layer.pattern if layer and layer.pattern != BLACK and not layer.options.timeout_s else None

    def _remembered(self, name: str) -> LightState:
        if name in self.states:
            return self.states[name]
        on_start = self._renderer.setup.on_start
        starts = (
            on_start[each] for each in (name, *self._picture.layout.holding(name)[::-1]) if each in on_start
        )
        return next((LightState().showing(start) for start in starts if start != BLACK), LightState())

    def own_state(self, name: str) -> LightState:
        """Return what the light shows when it is on, whatever notification or stream lies over it."""
        pattern = self._lasting_pattern(name)
        return self._remembered(name).showing(pattern) if pattern else self._remembered(name)

    def is_on(self, name: str) -> bool:
        """Return whether the light itself is on. A zone that is lit does not turn its strip on."""
        layer = self.own_layer(name)
        if layer is None or _is_dark(layer):
            return False
        return not all(map(_is_dark, self._picture.layers_on(name, DEFAULT_PRIORITY)))

    def report(self, name: str) -> LightStatus:
        holders = {name, *self._picture.layout.holding(name)}
        above = (each for each in self._picture.layers_on(name) if each.options.priority > DEFAULT_PRIORITY)
        top = next((layer for layer in above if layer.target.name in holders), None)
        lit = (None if _is_dark(top) else top) if top else self.own_layer(name) if self.is_on(name) else None
        state, level = self.own_state(name), self._picture.dimmers.level(name)
        if lit and lit.pattern and not (top and top.options.timeout_s):  # a notification is no setting
            state = state.showing(lit.pattern)
        pattern, timer = state.pattern, self._timers.get(name)
        own_color = None if pattern.palette else pattern.color
        effect_color = (own_color or EFFECTS[pattern.effect].color) if pattern.effect else None
        return {
            "on": bool(lit) and level > 0,
            "color": list(state.color),
            "kelvin": pattern.kelvin,
            "effect": pattern.effect,
            "effect_color": list(effect_color) if effect_color else None,
            "speed": pattern.speed,
            "palette": pattern.palette,
            "intensity": pattern.intensity,
            "brightness": level,
            "frames": bool(lit and not lit.pattern),
            "off_after": round(max(0, timer[0] - time.monotonic()), 1) if timer else None,
        }

    def change(self, name: str, request: Light, source: str, done: Done | None = None) -> None:
        """Merge a request into the light's state. Among requests that come together, a zone's wins."""
        now, layout = time.monotonic(), self._picture.layout
        self._recent = {each: cmd for each, cmd in self._recent.items() if now - cmd.at <= TOGETHER_S}
        with_outer = any(each in self._recent for each in layout.around(name))
        restyled = bool(request.color or request.effect or (request.tunes and self.is_on(name)))
        state = self._remembered(name) if with_outer else self.own_state(name)
        pattern = BLACK if request.on is False else state.merged(request) if restyled or request.on else None
        layer = self.own_layer(name)
        already_on = self.is_on(name) and layer and not layer.options.timeout_s
        unchanged = request.on and already_on and not restyled and not with_outer
        options = LayerOptions(source, fade_s=request.fade, keep_lit=True)
        command = _Command(now, pattern, request.brightness, options)
        self._apply(name, command._replace(pattern=None) if unchanged else command, with_outer)
        if pattern is None and request.tunes:
            self.states[name] = state.showing(state.merged(request))

        earlier = self._recent.get(name, command)
        brightness = earlier.brightness if request.brightness is None else request.brightness
        self._recent[name] = _Command(now, pattern or earlier.pattern, brightness, options)
        for zone in layout.narrower(name):
            if zone in self._recent:
                self._apply(zone, self._recent[zone], with_outer=True)
        self._switch(name, request, pattern, source)
        self._renderer.after_shown(name, done)

    def _apply(self, name: str, command: _Command, with_outer: bool) -> None:
        fade_s, dimmers = command.options.fade_s or 0, self._picture.dimmers
        # From darkness the colour's fade is the whole fade. Otherwise the dimmer goes on from where it is.
        dim_s = fade_s if self._renderer.is_lit(name) or self.is_on(name) else 0
        if command.pattern:
            self._show(name, command.pattern, command.options, with_outer)
        elif (
            command.brightness is not None
            and self.is_on(name)
            and (own := self.own_layer(name))
            and own.fades
        ):
            self._renderer.retime_fade(own, fade_s)
        if command.brightness is not None:
            zone = name not in self._renderer.outputs
            self._renderer.dim(name, Dimmer(command.brightness, absolute=zone), dim_s)
        elif command.pattern not in (None, BLACK) and not dimmers.level(name):
            self._undim(name, dim_s)

    def _show(self, name: str, pattern: Pattern, options: LayerOptions, with_outer: bool) -> None:
        # A zone that is told what its strip shows joins in, and does not start a rainbow of its own.
        outer = next(reversed(self._picture.layout.around(name)), None) if with_outer else None
        if outer and pattern.effect and self._lasting_pattern(outer) == pattern:
            self.release(name, DEFAULT_PRIORITY, options.fade_s or 0)
            if self._lasting_pattern(name) == pattern:
                return
        self.set_pattern(name, pattern, options)

    def _undim(self, name: str, fade_s: float) -> None:
        """Bring a light that is dimmed to 0 back to the brightness that the config gives it."""
        dimmers = self._picture.dimmers
        level = max(dimmers.configured[strip] for strip in self._picture.targets[name].segments) or 1
        if name in self._renderer.outputs:
            self._renderer.dim(name, Dimmer(level), fade_s)
        else:
            self._renderer.dim(name, Dimmer(1) if dimmers.outer_level(name) else Dimmer(level, True), fade_s)

    def _switch(self, name: str, request: Light, pattern: Pattern | None, source: str) -> None:
        """Do the rest of turning on or off: what is hidden by force, and the sleep timer."""
        if pattern == BLACK:
            if request.force:
                self.forced.hide(name, request.fade or 0)
            for each in (name, *self._picture.layout.inside(name)):
                self._set_timer(each, None)
        elif pattern:
            self.forced.unhide(name, request.fade or 0)
            if request.brightness is None and not self._picture.dimmers.level(name):
                self._undim(name, request.fade or 0)
        if request.off_after is not None and pattern != BLACK:
            off = Light(op="light", on=False, force=True, fade=request.fade)
            self._set_timer(name, request.off_after, lambda: self.change(name, off, source))
        self.on_change()

    def _set_timer(self, name: str, seconds: float | None, act: Callable[[], None] = lambda: None) -> None:
        if name in self._timers:
            self._timers.pop(name)[1].cancel()
        if seconds:
            self._timers[name] = (
                time.monotonic() + seconds,
                asyncio.get_running_loop().call_later(seconds, act),
            )


def _is_dark(layer: Layer) -> bool:
    """Return whether a layer counts as off. A stream that passes through a black frame does not."""
    if layer.pattern:
        return layer.pattern == BLACK
    return not (layer.options.timeout_s or layer.pixels.any())
