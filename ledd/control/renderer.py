"""The render loop, which joins the picture to the outputs. Every input goes through here."""

import asyncio
import math
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import Pixels, rows
from ledd.config.setup import Setup
from ledd.control.blackout import record_blackout
from ledd.control.dither_cycle import DitherCycle
from ledd.control.force_off import ForceOff, Hidden, LayerKey
from ledd.control.light_state import BLACK
from ledd.control.power import Power
from ledd.control.supplies import Supplies
from ledd.effects.pattern import Pattern
from ledd.output.bus import Bus
from ledd.output.gpio import Line, LineKey
from ledd.output.strip import Done, StripOutput
from ledd.output.switch import close_buses, open_new_buses, switch_outputs, wait_closed
from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import LayerOptions
from ledd.picture.layout import Layout, Target
from ledd.picture.picture import Picture
from ledd.picture.strip_picture import Composed, Rendered
from ledd.protocol.messages import DEFAULT_PRIORITY, pick_target

EARLY_S = 0.001
"""How much sooner than asked the loop's timers may fire."""
SOON_S = 0.05
"""Previews and the status may lag by this much while ledd draws by itself."""


class Devices(NamedTuple):
    """The opened buses and relay pins that a new config needs and the running one lacks."""

    buses: Mapping[str, Bus]
    lines: Mapping[LineKey, Line]


class Renderer:
    """Applies changes to the picture, and renders a frame for each strip that needs one.

    A method that changes the picture returns the strips on which that shows, for `after_shown`.
    """

    def __init__(self, setup: Setup) -> None:
        self.picture = Picture()
        self.outputs: dict[str, StripOutput] = {}
        self.on_shown: set[Callable[[str], None]] = set()
        self.on_change: set[Callable[[], None]] = set()
        """Called when the status may have changed, which a frame of a running effect does not do."""
        self.on_frame: set[Callable[[str, int], None]] = set()
        """Called with the target and the priority of each frame that has been drawn, from any input."""
        self._forced = ForceOff()
        self._loop = asyncio.get_running_loop()
        self._raw: dict[str, bytes] = {}
        self._trial_whites: dict[str, Sequence[float]] = {}
        self._dirty: set[str] = set()
        self._again_at: dict[str, float] = {}
        self._cycles: dict[str, DitherCycle] = {}
        self._timer: asyncio.Handle | None = None
        self._timer_at = math.inf
        self._closed = False
        self.power = Power(self._power_changed)
        with ExitStack() as undo:
            devices = self.open_devices(setup, undo)
            undo.pop_all()
        self.configure(setup, devices)

    def open_devices(self, setup: Setup, undo: ExitStack) -> Devices:
        """Open the buses and pins that a config adds, or raise LeddError. `undo` closes them again."""
        buses = open_new_buses(self.outputs, setup)
        undo.callback(close_buses, buses)
        return Devices(buses, self.power.open_new_lines(setup, undo))

    def configure(self, setup: Setup, devices: Devices) -> None:
        """Take up a config. Its devices are open already, so nothing here can fail."""
        self._flush()
        self.outputs = switch_outputs(self.outputs, setup, devices.buses, self._shown, self._health_changed)
        self.setup = setup
        self._dirty &= self.outputs.keys()  # that flush may have moved a relay of a strip that is now gone
        self._raw = {name: data for name, data in self._raw.items() if name in self.outputs}
        self._trial_whites = {
            name: white for name, white in self._trial_whites.items() if name in self.outputs
        }
        self.picture.configure(setup, time.monotonic())
        self._forced.keep_only(self.layout.targets)
        limits = {name: strip.limit for name, strip in self.picture.strips.items()}
        self.supplies = Supplies(setup.supplies, self.outputs, limits)
        self._again_at.clear()
        self._cycles.clear()
        self._changed(list(self.outputs))
        self.power.configure(setup, devices.lines, self.outputs)
        self._record_blackout()

    @property
    def layout(self) -> Layout:
        return self.picture.layout

    def target(self, name: str | None) -> Target:
        targets = self.picture.targets
        return targets[pick_target(name, self.outputs, targets, self.setup.default_target)]

    def output(self, name: str | None) -> StripOutput:
        return self.outputs[pick_target(name, self.outputs, self.outputs)]

    def set_pixels(self, name: str, pixels: Pixels, offset: int, options: LayerOptions) -> list[str]:
        now = self._now()
        if hidden_on := self._forced.frame(name, options, now):
            key = name, options.priority
            wholly_hidden = not self.layout.leds[name] & ~self.layout.leds_of(hidden_on)
            has_its_layer = self.has_frames(key) and self.picture.layers[key].hidden_on == hidden_on
            if wholly_hidden and not has_its_layer:  # it would only replace something that does show
                return list(self.layout.targets[name].segments)
        strips = self._changed(self.picture.set_pixels(name, pixels, offset, options, now, hidden_on))
        for listener in self.on_frame:
            listener(name, options.priority)
        return strips

    def has_frames(self, key: LayerKey) -> bool:
        layer = self.picture.layers.get(key)
        return bool(layer and not layer.pattern and not layer.leaving)

    def set_pattern(
        self, name: str, pattern: Pattern, options: LayerOptions, restart: bool = False
    ) -> list[str]:
        now = self._now()
        strips = self.picture.set_pattern(name, pattern, options, now, restart)
        if options.priority != DEFAULT_PRIORITY or pattern != BLACK:  # a forced off draws such a black
            self._forced.pattern((name, options.priority), now)
        return self._changed(strips)

    def hide_pattern(self, key: LayerKey, hidden_on: frozenset[str]) -> None:
        """Have a colour or an effect forced off on these lights, as it was before a restart."""
        self._forced.pattern(key, self._now(), hidden_on)
        self._hide({key: hidden_on}, 0)

    def drew_last(self, name: str, options: LayerOptions) -> bool:
        return self.picture.drew_last(name, options)

    def prolong(self, name: str, options: LayerOptions) -> None:
        now = self._now()
        self._forced.prolong(name, options, now)
        if self.picture.prolong(name, options, now):
            self._wake_by(self.picture.deadline)

    def release(self, name: str, priority: int, fade_s: float = 0) -> list[str]:
        if priority != DEFAULT_PRIORITY or self.has_frames((name, priority)):
            self.end_stream((name, priority))
        return self._changed(self.picture.release(name, priority, fade_s, self._now()))

    def end_stream(self, key: LayerKey) -> None:
        """Have the next frame on this layer count as a new stream, which no forced off hides."""
        self._forced.forget(key)

    def streams(self) -> dict[str, str]:
        """Return the source of the stream that is running on each light that has one."""
        return self._forced.streams(self.layout, time.monotonic())

    def force_off(self, name: str, fade_s: float) -> list[LayerKey]:
        """Hide what is drawing over a light, and return the layers that were not hidden there yet."""
        self._hide(hidden := self._forced.hide(name, self.layout, self._now()), fade_s)
        return list(hidden)

    def undo_force_off(self, name: str, layers: Collection[LayerKey], fade_s: float) -> None:
        self._hide(self._forced.unhide({name}, layers), fade_s)

    def unhide(self, name: str, fade_s: float) -> None:
        self._hide(self._forced.unhide({name, *self.layout.inside(name)}), fade_s)

    def _hide(self, hidden: Hidden, fade_s: float) -> None:
        for key, names in hidden.items():
            layer = self.picture.layers.get(key)
            if layer and (key[1] > DEFAULT_PRIORITY or not layer.pattern):
                self._changed(self.picture.hide(layer, names, fade_s, time.monotonic()))

    def retime_fade(self, key: LayerKey, fade_s: float) -> None:
        if (layer := self.picture.layers.get(key)) and layer.fades:
            self._changed(self.picture.retime_fade(layer, fade_s, time.monotonic()))

    def dim(self, dimmers: Mapping[str, Dimmer | None], fade_s: float) -> list[str]:
        return self._changed(self.picture.dim(dimmers, fade_s, self._now()))

    def after_shown(self, strips: Collection[str], done: Done | None) -> None:
        """Call `done` once all that has been done to these strips has left the wire."""
        if done:
            each_done = done if len(strips) == 1 else _after(len(strips), done)
            for name in strips:
                self.outputs[name].after_next_frame(each_done)
            self._mark(strips)

    def send_raw(self, strip: str, data: bytes, done: Done | None = None) -> None:
        """Send bytes in wire order in place of the picture, within the current limit."""
        self._raw[strip] = data
        self._test_changed(strip, done)

    def try_white(self, strip: str, levels: Sequence[float], done: Done | None = None) -> None:
        """Show these levels of red, green and blue in place of the picture."""
        self._trial_whites[strip] = levels
        self._test_changed(strip, done)

    def end_tests(self, strip: str) -> None:
        """Bring the picture back after `send_raw` or `try_white`."""
        self._raw.pop(strip, None)
        self._trial_whites.pop(strip, None)
        if strip in self.outputs:
            self._test_changed(strip, None)

    def _test_changed(self, strip: str, done: Done | None) -> None:
        self.after_shown(self._changed([strip]), done)
        self._record_blackout()

    def channels_reached(self, strip: str) -> int:
        """Return how many channels the strip's writes reach. Raw bytes can reach past its last LED."""
        setup = self.outputs[strip].setup
        return max(setup.words.size, min(len(self._raw.get(strip) or b""), setup.most_channels))

    def is_lit(self, name: str) -> bool:
        """Return whether any of the target's LEDs gave light in the last frame."""
        return bool(self.shown(name).any())

    def announce_change(self) -> None:
        for listener in self.on_change:
            listener()

    def shown(self, name: str, colors: str = "raw") -> Pixels:
        """Return the target's pixels as they last left the wire, or as the colours that those stand for."""
        target = self.picture.targets[name]
        return target.gather({strip: self._shown_on(strip, colors) for strip in target.segments})

    def _shown_on(self, strip: str, colors: str) -> Pixels:
        output = self.outputs[strip]
        if colors == "raw" or output.latched.shape[1] == 1:
            return output.shown
        return self.picture.strips[strip].as_asked(output.latched, colors)

    def _now(self) -> float:
        """Bring the picture up to the present, and return the time."""
        now = time.monotonic()
        if now >= self.picture.deadline:
            self._mark(self.picture.advance(now))
            self.announce_change()
        return now

    def _mark(self, strips: Collection[str]) -> None:
        if strips and not self._dirty:
            self._loop.call_soon(self._flush)
        self._dirty.update(strips)

    def _changed(self, strips: list[str]) -> list[str]:
        for name in strips:
            self.outputs[name].requests += 1
        self._mark(strips)
        self._wake_by(self.picture.deadline)
        self.announce_change()
        return strips

    def _flush(self) -> None:
        """Render the strips that have changed. Changes made in one turn of the loop share one frame."""
        if self._closed or not self._dirty:
            return
        now = self._now()
        self._dirty |= self.picture.prepare(now)
        composed: dict[str, Composed] = {}
        while self._dirty:
            name = self._dirty.pop()
            composed[name] = self._compose(name, now)
            if not self._dirty and self.setup.supplies:  # the others on a supply may have to make room
                self._dirty = self.supplies.out_of_date() - composed.keys()
        if switched := self.power.switched:
            self.power.update(
                {name: self._gives_light(name, composed[name]) for name in switched & composed.keys()}
            )
        for name, picture in composed.items():
            self._send(name, picture, now)

    def _send(self, name: str, composed: Composed, now: float) -> None:
        """Hand a frame to its strip if that has power, and note when the next one is due."""
        output, strip = self.outputs[name], self.picture.strips[name]
        pixels, output.limited, again_s, dithering = self._quantize(name, composed)
        self._cycles.pop(name, None)
        if dithering and not strip.limit.supplies:
            ends_at = _next_frame_at(now, composed.again_s, output.wire_s)
            self._cycles[name] = DitherCycle(strip, composed, ends_at)
        if self.power.is_on(name):
            is_moving = again_s is not None and again_s <= SOON_S
            output.send(pixels, collected_soon=is_moving and not strip.limit.supplies)
        elif not self.power.is_coming(name):
            output.skip()
        elif output.powered_from < math.inf:  # or else its relay waits for the end of a write
            self.picture.pause(name, now, output.powered_from)
        if again_s is None:
            self._again_at.pop(name, None)
        else:
            self._again_at[name] = _next_frame_at(now, again_s, output.wire_s)
            self._wake_by(self._again_at[name])

    def _gives_light(self, name: str, composed: Composed) -> bool:
        return not self.outputs[name].setup.unpinned and self.picture.strips[name].gives_light(composed)

    def _compose(self, name: str, now: float) -> Composed:
        strip = self.picture.strips[name]
        if raw := self._raw.get(name):
            levels = rows(raw[: strip.strip.most_channels], 1) * (256 * strip.strip.ceiling)
            composed = Composed(levels.astype(np.uint32))
        elif white := self._trial_whites.get(name):
            composed = strip.trial_white(white)
        else:
            composed = strip.compose(now)
        if strip.limit.supplies:
            self.supplies.demand(name, strip.limit.demands_ma(composed.levels))
        return composed

    def _quantize(self, name: str, composed: Composed) -> Rendered:
        strip = self.picture.strips[name]
        granted_ma = self.supplies.grant(name) if strip.limit.supplies else {}
        return strip.quantize(composed, granted_ma, self.outputs[name].frames_taken)

    def _wake_by(self, when: float) -> None:
        """Have the one timer fire no later than `when`. A still picture sets none."""
        if when < self._timer_at and not self._closed:
            if self._timer:
                self._timer.cancel()
            # The loop's timers count whole milliseconds, and an early one would spin.
            delay_s = max(1, math.ceil(1000 * (when - time.monotonic()))) / 1000
            self._timer, self._timer_at = self._loop.call_later(delay_s, self._tick), when

    def _tick(self) -> None:
        self._timer_at, now = math.inf, self._now()
        for name, due in self._again_at.items():
            if due <= now + EARLY_S:
                output = self.outputs[name]
                output.collect()
                if output.behind:  # this frame would be wasted
                    self._again_at[name] = now + output.wire_s / 4
                elif (
                    (cycle := self._cycles.get(name))
                    and name not in self._dirty
                    and now + EARLY_S < cycle.ends_at
                ):
                    frame = cycle.frame(output.frames_taken)
                    output.send(frame.pixels, collected_soon=True)
                    self._again_at[name] = _next_frame_at(now, frame.again_s, output.wire_s)
                else:
                    self._again_at[name] = math.inf
                    self._dirty.add(name)
        self._flush()
        self._wake_by(min(self.picture.deadline, *self._again_at.values(), math.inf))

    def _shown(self, strip: str) -> None:
        for listener in list(self.on_shown):
            listener(strip)
        self._share_supplies()

    def _health_changed(self) -> None:
        self.announce_change()
        self._share_supplies()

    def _power_changed(self, strips: Collection[str]) -> None:
        self._record_blackout()
        self._mark(strips)
        self.announce_change()

    def _record_blackout(self) -> None:
        powered = filter(self.power.is_on, self.outputs)
        record_blackout(self.setup, {name: self.channels_reached(name) for name in powered})

    def _share_supplies(self) -> None:
        if self.setup.supplies and not self._closed:
            self.power.update()
            self._mark(self.supplies.out_of_date())

    def close(self) -> None:
        """Send the last frames, wait for them, and turn the relays off."""
        self._closed = True
        self.picture.settle()
        self._raw.clear()
        self._trial_whites.clear()
        kept = [name for name, output in self.outputs.items() if output.setup.config.on_exit == "keep"]
        composed = {name: self._compose(name, time.monotonic()) for name in kept}
        for name, output in self.outputs.items():
            output.close(self._quantize(name, composed[name]).pixels if name in kept else None)
        wait_closed(self.outputs.values())
        self.power.close()
        self._record_blackout()


def _after(count: int, done: Done) -> Done:
    """Call `done` when `count` strips have reported, with the first error among them."""
    results: list[LeddError | None] = []

    def collect(error: LeddError | None) -> None:
        results.append(error)
        if len(results) == count:
            done(next(filter(None, results), None))

    if not count:
        done(None)
    return collect


def _next_frame_at(now: float, period_s: float | None, wire_s: float) -> float:
    """Return the next time on a fixed grid, so that a late frame does not delay those after it."""
    if period_s is None:
        return math.inf
    return now + wire_s if wire_s >= period_s else ((now + EARLY_S) // period_s + 1) * period_s
