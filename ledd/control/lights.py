"""The owner of the lights' states. It has `light_rules` change them, and keeps the picture in step."""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace

from ledd.base.errors import LeddError
from ledd.control import light_rules as rules
from ledd.control.force_off import LayerKey
from ledd.control.light_report import LightReport
from ledd.control.light_rules import House, Place
from ledd.control.light_state import BLACK, UNSET, LightState, Look, States
from ledd.control.playbacks import Playbacks
from ledd.control.renderer import Renderer
from ledd.control.requests import Light
from ledd.control.sleep_timers import SleepTimers, Timer
from ledd.control.together import Command, Together
from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from ledd.picture.picture import ON_START
from ledd.protocol.messages import DEFAULT_PRIORITY

log = logging.getLogger(__name__)

RESTORED = "restored"


class Lights:
    """Carries out the requests for lights, colours and effects.

    `draw`, `release` and `apply` return the strips on which the change shows.
    """

    def __init__(self, renderer: Renderer) -> None:
        self.states: dict[str, LightState] = {}
        self.lasting: dict[LayerKey, Look] = {}
        """The colours and effects without a timeout at other priorities, oldest first, for the state file."""
        self.timers = SleepTimers(self._sleep)
        self.playbacks = Playbacks(renderer)
        self.revision = 0
        """Rises whenever the states, the lasting layers or the timers may have changed."""
        self.on_set: Callable[[Collection[str], Collection[str]], None] = lambda drawn, dimmed: None
        """Hears of each change but a playlist's step, with the lights that were drawn and those dimmed."""
        self._renderer = renderer
        self._picture = renderer.picture
        self._setup = renderer.setup
        self._together = Together()
        self._sunsets = SleepTimers(self._sun_has_set)
        self._endings = 0
        renderer.on_change.add(self._picture_changed)

    def house(self) -> House:
        beneath: dict[str, Place] = {}
        for drawn, ((name, priority), layer) in enumerate(self._picture.layers.items()):
            lower = priority < DEFAULT_PRIORITY and (name not in beneath or beneath[name].priority < priority)
            if lower and layer.pattern and layer.lasts:
                look = None if layer.pattern == BLACK else Look.of(layer.pattern, layer.options)
                beneath[name] = Place(priority, drawn, name, look)
        return House(self._renderer.setup, self._renderer.layout, beneath, self.states)

    def report(self) -> LightReport:
        return LightReport(self.house(), self._picture, self.playbacks.playing(), self.timers.left())

    def dimmed_to(self, name: str) -> float | None:
        """Return a light's brightness, if that is less than the config gives it."""
        house = self.house()
        return house.level(name) if house.level(name) < house.configured_level(name) else None

    def draw(self, name: str, pattern: Pattern, options: LayerOptions) -> set[str]:
        """Carry out a `fill` or an `effect`."""
        key, look = (name, options.priority), Look.of(pattern, options)
        lasts = options.timeout_s is None
        self._picture.check_room([key])
        if lasts and options.priority == DEFAULT_PRIORITY:
            return self.apply(rules.Fill(name, look), options.source, options.fade_s)
        if lasts and options.priority < DEFAULT_PRIORITY:
            self.states = rules.apply(self.house(), rules.Fill(name, look, options.priority)).states
        if lasts:
            self.playbacks.end(lambda *other: other == key, options.fade_s)
        strips = self._renderer.set_pattern(name, pattern, options, restart=pattern.ends)
        replaced = self.lasting.pop(key, None)
        if lasts:
            self.lasting[key] = look
        if lasts or replaced:
            self.on_set((), ())
            self._changed()
        return set(strips)

    def release(self, name: str, priority: int, source: str, fade_s: float | None) -> set[str]:
        strips = self.playbacks.end(lambda *key: key == (name, priority), fade_s)
        if priority == DEFAULT_PRIORITY:
            return self.apply(rules.Release(name), source, fade_s)
        return strips.union(self._renderer.release(name, priority, fade_s or 0))

    def apply(self, request: rules.Request, source: str, fade_s: float | None) -> set[str]:
        """Carry out any request but `light`."""
        strips = self._carry_out(request, source, fade_s)
        self._together.clear()
        return strips

    def step(self, request: rules.Request, source: str, fade_s: float | None) -> None:
        """Carry out a playlist's step. Nobody has asked for it, so it ends no timer and no playback."""
        self._carry_out(request, source, fade_s, is_step=True)
        self._together.clear()

    def change(self, name: str, request: Light, source: str, alone: bool = False) -> None:
        """Carry out a `light` request. With `alone`, it is not combined with others that come with it."""
        command = Command(name, request, source, self.states)
        if alone:
            self._change(command)
            return
        commands = self._together.add(command, self._renderer.layout, time.monotonic())
        self._change(*commands[0])
        for command, first in commands[1:]:
            with suppress(LeddError):  # the cap on layers
                self._change(command, first)

    def _change(self, command: Command, first: Command | None = None) -> None:
        name, request, source, _ = command
        renderer, fade_s, report = self._renderer, request.fade or 0, self.report()
        earlier = first.states_before.get(name, UNSET) if first else None
        change = rules.Change(name, request, report.cover(name, request.brightness), earlier)
        # In the dark nobody sees the brightness change, and a long fade would outlast the next "on".
        dark = not (report.house.is_on(name) or renderer.is_lit(name) or change.cover is rules.Cover.FRAMES)
        self._carry_out(change, source, request.fade, 0 if dark else fade_s)
        top = self.house().top(name) if request.brightness is not None else None
        if top and top.look and (top.name == name or top.name in renderer.layout.inside(name)):
            renderer.retime_fade((top.name, top.priority), fade_s)
        if request.on is False and request.force:
            renderer.force_off(name, fade_s)
        elif request.turns_on:
            renderer.unhide(name, fade_s)
        if request.off_after == 0:
            self.timers.cancel(name)
        elif request.off_after and request.on is not False:
            self.timers.start(name, Timer(request.off_after, request.fade), source)
        self._changed()

    def _sleep(self, name: str, fade_s: float | None, source: str) -> None:
        self._together.clear()
        try:
            off = Light(op="light", on=False, force=True, fade=fade_s)
            self._change(Command(name, off, source, self.states))
        except LeddError as error:
            log.error("%s: the sleep timer cannot turn it off: %s", name, error)

    def _carry_out(
        self,
        request: rules.Request,
        source: str,
        fade_s: float | None,
        dim_s: float | None = None,
        is_step: bool = False,
    ) -> set[str]:
        before = self.house()
        after, layout = rules.apply(before, request), before.layout
        changed = {name: state for name, state in after.states.items() if state is not before[name]}
        drawn = {name: state for name, state in changed.items() if state.drawn != before[name].drawn}
        self._picture.check_room((name, DEFAULT_PRIORITY) for name in drawn if drawn[name].on is not None)

        strips: set[str] = set()
        if rules.sets_anew(request) and not is_step:
            leds = layout.leds_of(drawn)
            strips = self.playbacks.end(
                lambda name, priority: priority >= DEFAULT_PRIORITY and bool(layout.leds[name] & leds), fade_s
            )
        for name in () if is_step else self.timers:
            if rules.ends_timer(before, after, request, name):
                self.timers.cancel(name)
        # A dimmer that is set to the value that it is fading to gets the new fade all the same.
        dimmed = {
            name: state.dimmer for name, state in changed.items() if state.dimmer is not before[name].dimmer
        }
        if dimmed:
            strips.update(self._renderer.dim(dimmed, (fade_s or 0) if dim_s is None else dim_s))
        tuned = isinstance(request, rules.Change) and not request.request.effect
        for name, state in sorted(drawn.items(), key=lambda item: item[1].drawn):
            restart = state.shown.pattern.ends and not (tuned and before.is_on(name))
            strips.update(self._draw_light(name, state, source, fade_s, restart))
        self.states = after.states
        if not is_step:
            self.on_set(drawn, dimmed)
        self._changed()
        return strips

    def _draw_light(
        self, name: str, state: LightState, source: str, fade_s: float | None = None, restart: bool = False
    ) -> list[str]:
        if state.on is None:
            return self._renderer.release(name, DEFAULT_PRIORITY, fade_s or 0)
        options = state.shown.options(source, DEFAULT_PRIORITY, fade_s)
        return self._renderer.set_pattern(name, state.shown.pattern, options, restart)

    def _picture_changed(self) -> None:
        if self._picture.endings != self._endings:
            self._changed()

    def _changed(self) -> None:
        """Bring the states in line with the layers that are left, and tell the listeners.

        A light loses its layer when frames or a timed colour take its place and then end.
        """
        self._endings, layers = self._picture.endings, self._picture.layers
        there = {key for key, layer in layers.items() if not layer.leaving}
        gone = [
            name
            for name, state in self.states.items()
            if state.on is not None and (name, DEFAULT_PRIORITY) not in there
        ]
        # A zone's old look must not come back by itself from beneath what its strip was set to since.
        covered = [
            zone
            for name in gone
            for zone in self._renderer.layout.inside(name)
            if 0 < self.states.get(zone, UNSET).drawn < self.states[name].drawn
            if (layer := layers.get((zone, DEFAULT_PRIORITY))) and layer.pattern and layer.lasts
        ]
        if gone:
            self.states = self.states | {name: replace(self.states[name], on=None) for name in gone + covered}
        self.lasting = {key: look for key, look in self.lasting.items() if key in there}
        for zone in covered:
            self._renderer.release(zone, DEFAULT_PRIORITY)
        self._time_sunsets()
        self.revision += 1
        self._renderer.announce_change()

    def _time_sunsets(self) -> None:
        for name in self._sunsets:
            self._sunsets.cancel(name)
        for name, state in self.states.items():
            layer = self._picture.layers.get((name, DEFAULT_PRIORITY))
            if state.shown.pattern.ends_dark and layer and layer.pattern == state.shown.pattern:
                left_s = max(0, layer.pattern_ends_at - time.monotonic())
                self._sunsets.start(name, Timer(left_s), layer.options.source)

    def _sun_has_set(self, name: str, fade_s: float | None, source: str) -> None:
        """Turn the light off, so that the status is true and a restart does not bring back daylight."""
        top, layer = self.house().top(name), self._picture.layers.get((name, DEFAULT_PRIORITY))
        if top and top.name == name and layer and not layer.passes:
            self.step(rules.Change(name, Light(op="light", on=False)), source, fade_s)

    def configure(self) -> None:
        """Follow a reload. A brightness that was set outlasts it, unless the config's own has changed."""
        old, self._setup = self._setup.strips, self._renderer.setup
        targets, new = self._renderer.layout.targets, self._setup.strips
        self.states = {name: state for name, state in self.states.items() if name in targets}
        for name, state in self.states.items():
            before, after = (
                strips[name].config.brightness if name in strips else None for strips in (old, new)
            )
            if before != after:
                self.states[name] = replace(state, dimmer=None, share=False)
                self._renderer.dim({name: None}, 0)
        for name in self.timers:
            if name not in targets:
                self.timers.cancel(name)
        self._together.clear()
        self._changed()

    def restore(
        self,
        saved: States,
        lasting: Mapping[LayerKey, tuple[Look, frozenset[str]]],
        timers: Mapping[str, Timer],
    ) -> None:
        """Bring back saved states, layers and timers, beneath all that has been set or drawn since the start.

        Each lasting layer comes with the lights on which it is forced off.
        """
        since = {key: layer for key, layer in self._picture.layers.items() if layer.options != ON_START}
        untouched = [name for name in saved if self.states.get(name, UNSET).drawn <= 0]
        before = self.house()
        after = rules.with_saved(before, saved)
        self._renderer.dim(
            {
                name: state.dimmer
                for name, state in after.states.items()
                if state.dimmer != before[name].dimmer
            },
            0,
        )
        restored = {key: look for key, (look, _) in lasting.items() if key not in since}
        with suppress(LeddError):  # the cap on layers
            for name in sorted(untouched, key=lambda name: after[name].drawn):
                if after[name].on is not None and (name, DEFAULT_PRIORITY) not in since:
                    self._draw_light(name, after[name], RESTORED)
            for (name, priority), look in restored.items():
                self._renderer.set_pattern(name, look.pattern, look.options(RESTORED, priority))
                if hidden_on := lasting[name, priority][1]:
                    self._renderer.hide_pattern((name, priority), hidden_on)
        self._picture.put_on_top(since.values())
        self.states, self.lasting = after.states, restored | self.lasting
        for name in (timers.keys() & untouched) - set(self.timers):
            self.timers.start(name, timers[name], RESTORED)
        self._changed()
