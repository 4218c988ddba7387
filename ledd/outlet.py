"""One strip as the event loop sees it: its writer, who waits for its frames, and its health."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ledd.config.strips import StripSetup
from ledd.errors import LeddError
from ledd.host.advice import NO_DMA, NO_DMA_FIX, slow_bus
from ledd.output.bus import Bus
from ledd.output.link import Link
from ledd.output.sim import SimBus
from ledd.output.writer import Outcome, Writer
from ledd.pixels import Pixels, black
from ledd.throttle import Throttle
from ledd.wire.encoder import Encoder
from ledd.wire.plan import Plan

log = logging.getLogger(__name__)

Done = Callable[[LeddError | None], None]
RATE_WINDOW_S = 2
# Between two long frames the loop is not woken, but looks a moment later. Short ones cannot spare it.
LONG_FRAME_S = 0.008
LOOK_AFTER_S = 0.002


class Outlet:
    def __init__(self, setup: StripSetup, bus: Bus, on_shown: Callable[[str], None]) -> None:
        self.setup = setup
        self.shown = black(setup.count)
        """The last picture that left the wire."""
        self.limited = False
        self.link = Link(bus, setup.name)
        self._encoder = Encoder(setup.plan, setup.order, setup.count)
        self._on_shown = on_shown
        self._sent = (self._encoder, self.shown)
        self._pattern: tuple[Encoder, Pixels] | None = None
        self.requests = 0
        """The pictures that the next frame stands for."""
        self._merged = self._shown_serial = 0
        self._unsent: list[Done] = []
        self._waiting: deque[tuple[int, list[Done]]] = deque()
        self._measuring: list[Callable[[float | None], None]] = []
        self._shown_at: deque[float] = deque(maxlen=128)
        self._slow = False
        self._logs = Throttle(60)
        self._loop = asyncio.get_running_loop()
        self._hand_over = self._loop.call_soon_threadsafe
        self.writer = Writer(self.link, setup.config.refresh_s, lambda: self._hand_over(self._collect))

    def refit(self, setup: StripSetup) -> None:
        """Take new settings for the same bus. They hold from the next frame."""
        if (setup.plan, setup.order, setup.count) != (self.setup.plan, self.setup.order, self.setup.count):
            self._encoder = Encoder(setup.plan, setup.order, setup.count)
            self.shown = black(setup.count)
        self.setup, self.link.name, self.writer.refresh_s = setup, setup.name, setup.config.refresh_s
        self.writer.short_frames = setup.config.short_frames
        self._pattern = None

    def override(self, levels: Pixels | None) -> None:
        """From the next frame, send this column of bytes instead of the picture; None ends that."""
        self._pattern = None if levels is None else (Encoder(self.setup.plan, "r", len(levels)), levels)

    def expect(self, done: Done) -> None:
        """Call `done` once the next frame has left the wire."""
        self._unsent.append(done)

    def send(self, pixels: Pixels) -> None:
        encoder, pixels = self._pattern or (self._encoder, pixels)
        serial = self.writer.show(encoder, pixels, self._darken_beyond(encoder.channels))
        self._sent = (encoder, pixels)
        self._merged += max(0, self.requests - 1)
        self.requests = 0
        if self._unsent:
            self._waiting.append((serial, self._unsent))
            self._unsent = []

        left_s = self.link.ends_at - time.monotonic()
        if left_s > 0 and self.writer.frame_s > LONG_FRAME_S and not self.writer.awaited:
            self.writer.awaited = True
            self._loop.call_later(left_s + LOOK_AFTER_S, self._look)

    def _look(self) -> None:
        self.writer.awaited = False
        self._collect()

    def _collect(self) -> None:
        while self.writer.outcomes:
            self._settle(self.writer.outcomes.popleft())

    def _darken_beyond(self, channels: int) -> tuple[Plan, bytes] | None:
        """If frames get shorter, the last one again with black in the LEDs that they will not reach."""
        encoder, pixels = self._sent
        if channels >= encoder.channels:
            return None
        pixels = pixels.copy()
        pixels[channels * len(pixels) // encoder.channels :] = 0
        return encoder.plan, encoder.to_bytes(pixels)

    def black_frame(self) -> bytes:
        return self._encoder.to_bytes(black(self.setup.count))

    def measure_clock(self, done: Callable[[float | None], None]) -> None:
        """Those who ask while a measurement is under way share it."""
        self._measuring.append(done)
        if len(self._measuring) == 1:
            plan, limit = self.setup.plan, self.setup.limit_bytes
            self.writer.between_frames(
                lambda: self._hand_over(self._measured, self.link.measure(plan, limit))
            )

    def _measured(self, clock_hz: float | None) -> None:
        waiting, self._measuring = self._measuring, []
        for done in waiting:
            done(clock_hz)

    def close(self, last: Pixels) -> None:
        self._pattern = None
        self.send(last)
        self.writer.close()

    def _settle(self, outcome: Outcome) -> None:
        name = self.setup.name
        error = LeddError("bus_failed", f"{name}: {outcome.fault}") if outcome.fault else None
        new = not error and outcome.serial != self._shown_serial
        if new:
            self._shown_serial = outcome.serial
            self._shown_at.append(time.monotonic())
            if outcome.pixels.shape == self.shown.shape:
                self.shown = outcome.pixels
        while self._waiting and self._waiting[0][0] <= outcome.serial:
            for done in self._waiting.popleft()[1]:
                done(error)
        if new:
            self._on_shown(name)
        if self._slow != bool(self.link.clock.stretch):
            self._slow = not self._slow
            if self._logs.allows(self._slow, time.monotonic()):
                news = (
                    f"degraded: {self.health()[1]}" if self._slow else "writes take their planned time again"
                )
                log.warning("%s: %s", name, news, extra={"LEDD_STRIP": name})

    def health(self) -> tuple[str, str | None]:
        if not self.writer.alive:
            return "failed", "a write is stuck in the kernel. See `dmesg`."
        if fault := self.link.fault:
            return "failed", fault
        if stretch := self.link.clock.stretch:
            return "degraded", " ".join(slow_bus(self.setup.board, stretch))
        return ("ok", None) if self.setup.dma else ("degraded", f"{NO_DMA} {NO_DMA_FIX}")

    def report(self) -> dict[str, Any]:
        writer, since = self.writer, time.monotonic() - RATE_WINDOW_S
        times = [at for at in self._shown_at if at > since]
        span_s = times[-1] - times[0] if times else 0
        health, problem = self.health()
        report = self.setup.report() | {
            "health": health,
            "problem": problem,
            "fps": round((len(times) - 1) / span_s, 1) if span_s else 0.0,
            "estimate_ma": round(self.setup.draw_ma(int(self.shown.sum())), 1),
            "limited": self.limited,
            "frames": {
                "shown": writer.shown,
                "superseded": writer.superseded + self._merged,
                "failed": writer.failed,
            },
        }
        return report | {"sim": self.link.bus.report()} if isinstance(self.link.bus, SimBus) else report
