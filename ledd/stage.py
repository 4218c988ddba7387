"""Joins the picture to the strips, and keeps its time. Sources go through here and know no SPI."""

import asyncio
import math
import time
from collections.abc import Callable, Collection, Mapping

import numpy as np

from ledd.config.setup import Setup
from ledd.errors import LeddError
from ledd.output.bus import Bus
from ledd.output.strip import Done, StripOutput
from ledd.output.switch import open_new_buses, switch_outputs, wait_closed
from ledd.picture.effects import Look
from ledd.picture.layer import Pen
from ledd.picture.layout import Target
from ledd.picture.picture import Picture
from ledd.picture.quantize import round_levels
from ledd.pixels import Pixels, rows
from ledd.protocol import pick_target

ON_START = Pen("on_start", priority=0)


class Stage:
    """Where a method takes `done`, it is called once the change has left the wire, or at once if hidden."""

    def __init__(self, setup: Setup) -> None:
        self.picture = Picture()
        self.outlets: dict[str, StripOutput] = {}
        self.on_shown: set[Callable[[str], None]] = set()
        self.on_change: set[Callable[[], None]] = set()
        self.on_transient: Callable[[str, int], None] = lambda target, priority: None
        """Called when a layer is removed or gets a timeout, so that what it held will not last."""
        self._loop = asyncio.get_running_loop()
        self._dirty: set[str] = set()
        self._again_at: dict[str, float] = {}
        self._timer: asyncio.Handle | None = None
        self._timer_at = math.inf
        self._closed = False
        self.configure(setup, open_new_buses({}, setup))

    def configure(self, setup: Setup, buses: Mapping[str, Bus]) -> None:
        """Take up a config. `buses` are those from `open_new_buses`, so nothing here can fail."""
        self._flush()
        old_looks = {name: outlet.setup.config.on_start for name, outlet in self.outlets.items()}
        self.outlets = switch_outputs(self.outlets, setup, buses, self._shown)
        self.setup, now = setup, time.monotonic()
        self.picture.configure(setup, now)
        for name, strip in setup.strips.items():
            if (look := strip.config.on_start) != old_looks.get(name):
                self.picture.release(name, ON_START.priority, 0, now)
                self.on_transient(name, ON_START.priority)
                if look and not self.picture.full:
                    self.picture.wear(name, look, ON_START, now)
        self._again_at.clear()
        self._changed(self.outlets, None)

    def target(self, name: str | None) -> Target:
        return self.picture.targets[pick_target(name, self.outlets, self.picture.targets)]

    def outlet(self, name: str | None) -> StripOutput:
        return self.outlets[pick_target(name, self.outlets, self.outlets)]

    def paint(self, name: str, pixels: Pixels, offset: int, pen: Pen, done: Done | None = None) -> None:
        self._changed(self.picture.paint(name, pixels, offset, pen, self._now()), done)
        self._note_timeout(name, pen)

    def wear(self, name: str, look: Look, pen: Pen, done: Done | None = None) -> None:
        self._changed(self.picture.wear(name, look, pen, self._now()), done)
        self._note_timeout(name, pen)

    def prolong(self, name: str, pen: Pen) -> None:
        if self.picture.prolong(name, pen, self._now()):
            self._note_timeout(name, pen)
            self._wake_by(self.picture.deadline)

    def _note_timeout(self, name: str, pen: Pen) -> None:
        if pen.timeout_s is not None:
            self.on_transient(name, pen.priority)

    def release(self, name: str, priority: int, fade_s: float = 0, done: Done | None = None) -> None:
        self._changed(self.picture.release(name, priority, fade_s, self._now()), done)
        self.on_transient(name, priority)

    def dim(self, name: str, level: float, fade_s: float = 0, done: Done | None = None) -> None:
        self._changed(self.picture.dim(name, level, fade_s, self._now()), done)

    def touch(self, name: str, done: Done | None) -> None:
        """Call `done` once all that has been done to the target has left the wire."""
        self._await(self.picture.targets[name].parts, done)

    def override(self, strip: str, data: bytes | None, done: Done | None = None) -> None:
        """Send bytes in wire order in place of the picture, within the current limit. None ends that."""
        if outlet := self.outlets.get(strip):
            levels = rows(data, 1).astype(np.uint32) << 8 if data else None
            outlet.send_raw(
                None if levels is None else round_levels(levels, outlet.setup.level_budget).pixels
            )
            self._changed([strip], done)

    def shown(self, name: str) -> Pixels:
        """What last left the wire for a target."""
        target = self.picture.targets[name]
        return target.gather({strip: self.outlets[strip].shown for strip in target.parts})

    def _now(self) -> float:
        """The time, with the picture brought up to it."""
        now = time.monotonic()
        self._mark(self.picture.advance(now))
        return now

    def _mark(self, strips: Collection[str]) -> None:
        if strips and not self._dirty:
            self._loop.call_soon(self._flush)
        self._dirty.update(strips)

    def _changed(self, strips: Collection[str], done: Done | None) -> None:
        for name in strips:
            self.outlets[name].requests += 1
        self._await(strips, done)
        self._wake_by(self.picture.deadline)

    def _await(self, strips: Collection[str], done: Done | None) -> None:
        if done:
            each_done = _after(len(strips), done)
            for name in strips:
                self.outlets[name].after_next_frame(each_done)
        self._mark(strips)

    def _flush(self) -> None:
        """Changes made in one turn of the loop share one frame."""
        if self._closed or not self._dirty:
            return
        now = self._now()
        while self._dirty:
            outlet = self.outlets[name := self._dirty.pop()]
            pixels, outlet.limited, again_s = self.picture.render(name, now, outlet.writer.buffers.swaps)
            outlet.send(pixels)
            self._again_at[name] = now + max(again_s or math.inf, outlet.transmitter.wire_s)
            self._wake_by(self._again_at[name])
        for listener in self.on_change:
            listener()

    def _wake_by(self, when: float) -> None:
        """There is one timer. A still picture sets none."""
        if when < self._timer_at and not self._closed:
            if self._timer:
                self._timer.cancel()
            # The loop's timers count whole milliseconds, and an early one would spin.
            delay_s = max(1, math.ceil(1000 * (when - time.monotonic()))) / 1000
            self._timer, self._timer_at = self._loop.call_later(delay_s, self._tick), when

    def _tick(self) -> None:
        self._timer_at, now = math.inf, self._now()
        for name, due in self._again_at.items():
            if due <= now + 0.001:
                if self.outlets[
                    name
                ].writer.buffers.pending:  # the wire is behind, so this frame would be wasted
                    self._again_at[name] = now + self.outlets[name].transmitter.wire_s / 4
                else:
                    self._again_at[name] = math.inf
                    self._mark([name])
        self._wake_by(min(self.picture.deadline, *self._again_at.values(), math.inf))

    def _shown(self, strip: str) -> None:
        for listener in list(self.on_shown):
            listener(strip)

    def close(self) -> None:
        """Send the last frames and wait for them."""
        self._closed = True
        self.picture.settle()
        for name, outlet in self.outlets.items():
            keep = outlet.setup.config.on_exit == "keep"
            outlet.close(self.picture.render(name, time.monotonic(), 0).pixels if keep else None)
        wait_closed(self.outlets.values())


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
