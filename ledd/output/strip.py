"""One strip as the event loop sees it: its writer, who waits for its frames, and its health."""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import Drive, Pixels, as_pixels, black
from ledd.base.throttle import Throttle
from ledd.config.strips import StripSetup
from ledd.output.bus import Bus
from ledd.output.link import BusFault, Link
from ledd.output.outcomes import OutcomeQueue
from ledd.output.sim import SimBus
from ledd.output.transmitter import Transmitter
from ledd.output.writer import Outcome, Writer
from ledd.protocol.status import BusFacts, FramesStatus, Health, StripStatus
from ledd.wire.encoder import Encoder, raw_encoder

log = logging.getLogger(__name__)

Done = Callable[[LeddError | None], None]
RATE_WINDOW_S = 2


class FrameCounts:
    """What became of a strip's frames, and their recent rate."""

    def __init__(self) -> None:
        self.shown = self.superseded = self.failed = 0
        self.shown_at: deque[float] = deque(maxlen=128)

    def fps(self, now: float) -> float:
        times = [at for at in self.shown_at if at > now - RATE_WINDOW_S]
        span_s = times[-1] - times[0] if times else 0
        return round((len(times) - 1) / span_s, 1) if span_s else 0.0

    def report(self) -> FramesStatus:
        return {"shown": self.shown, "superseded": self.superseded, "failed": self.failed}


class StripOutput:
    """Hands a strip's frames to its writer thread, and takes back what became of them."""

    def __init__(
        self, setup: StripSetup, bus: Bus, on_shown: Callable[[str], None], on_health: Callable[[], None]
    ) -> None:
        self.setup = setup
        self.latched: Drive = black(setup.count, setup.words.width)
        """The last frame that left the wire."""
        self.limited = False
        self.requests = 0
        """The number of requests that the next frame stands for."""
        self.encoder = Encoder(setup.plan, setup.words)
        self.link = Link(bus, setup.name)
        self.transmitter = Transmitter(self.link)
        self._on_shown = on_shown
        self._on_health = on_health
        self._counts = FrameCounts()
        self._serial = 0
        self._last = Outcome(0, self.latched, None, None)
        self._under_way: deque[tuple[int, Drive]] = deque()
        self._maybe_latched: list[Drive] = []
        """The last frame or raw levels that were written, and then any whose write has failed."""
        self._waiting: deque[tuple[int, Done]] = deque()
        self._measuring: list[Callable[[float | None], None]] = []
        self._logged_health = self._clock_health()[0]
        self._logs = Throttle(60)
        self._hand_over = asyncio.get_running_loop().call_soon_threadsafe
        self._outcomes = OutcomeQueue(self._settle)
        self.writer = Writer(self.transmitter, self._outcomes.put)

    def configure(self, setup: StripSetup) -> None:
        """Take new settings for the same bus. They hold from the next frame."""
        if (setup.plan, setup.words) != (self.setup.plan, self.setup.words):
            self.encoder = Encoder(setup.plan, setup.words)
            self.latched = black(setup.count, setup.words.width)
        self.setup, self.link.name = setup, setup.name

    @property
    def shown(self) -> Pixels:
        """The last picture that left the wire."""
        return as_pixels(self.latched)

    @property
    def stopped(self) -> bool:
        """Whether the last frame could not be shown."""
        return bool(self._last.fault or self._last.held)

    def possible_frames(self) -> list[Drive] | None:
        """Return each frame that the chain may hold, now or soon; None before anything is known."""
        return (
            [*self._maybe_latched, *(pixels for _, pixels in self._under_way)]
            if self._maybe_latched
            else None
        )

    def set_powered(self, powered: bool, done: Callable[[], None] = lambda: None) -> None:
        """Tell the writer whether the supply is on, and call `done` once it knows."""

        def tell() -> None:
            self.transmitter.set_powered(powered)
            self._hand_over(done)

        self.writer.between_frames(tell)

    def after_next_frame(self, done: Done) -> None:
        """Call `done` once the next frame has left the wire, or has failed to."""
        self._waiting.append((self._serial + 1, done))

    def send(self, pixels: Drive) -> None:
        """Make this the next frame. A single column is raw levels, which are sent as they are."""
        encoder = raw_encoder(self.setup.plan, len(pixels)) if pixels.shape[1] == 1 else self.encoder
        self._serial += 1
        superseded = self.writer.show(self._serial, self.setup, encoder, pixels)
        if superseded:
            self._under_way.pop()
        self._under_way.append((self._serial, pixels))
        self._counts.superseded += superseded + max(0, self.requests - 1)
        self.requests = 0
        self._outcomes.collect_after(self.link.ends_at, self.transmitter.wire_s)

    def measure_clock(self, done: Callable[[float | None], None]) -> None:
        """Call `done` with the real clock, or None if the bus fails. Those who ask meanwhile share it."""
        plan, limit_bytes = self.setup.plan, self.setup.limit_bytes

        def measure() -> None:
            try:
                self._hand_over(self._measured, self.link.measure(plan, limit_bytes))
            except BusFault:
                self._hand_over(self._measured, None)

        self._measuring.append(done)
        if len(self._measuring) == 1:
            self.writer.between_frames(measure)

    def _measured(self, clock_hz: float | None) -> None:
        waiting, self._measuring = self._measuring, []
        for done in waiting:
            done(clock_hz)

    def close(self, keep: Drive | None = None) -> None:
        """Have the writer leave this picture on the strip, or else black, and end."""
        if keep is not None:
            self.send(keep)
        self.writer.close(keep is not None)

    def _settle(self, outcome: Outcome) -> None:
        name, last, self._last = self.setup.name, self._last, outcome
        error = None
        if outcome.fault:
            error = LeddError("bus_failed", f"{name}: {outcome.fault}")
        elif outcome.held:
            error = LeddError("clock_unsafe", f"{name} is held dark: {outcome.held}")
        if outcome.serial != last.serial:
            self._counts.failed += error is not None
            self._counts.shown += error is None
        changed = not outcome.fault and (
            outcome.serial != last.serial or last.fault or outcome.held != last.held
        )
        if changed and outcome.held:
            changed, self.latched = bool(self.latched.any()), np.zeros_like(self.latched)
        elif changed:
            self._counts.shown_at.append(time.monotonic())
            if outcome.pixels.shape == self.latched.shape:
                self.latched = outcome.pixels
        self._note_possible(outcome)
        while self._waiting and self._waiting[0][0] <= outcome.serial:
            self._waiting.popleft()[1](error)
        if changed:
            self._on_shown(name)
        if (outcome.fault, outcome.held) != (last.fault, last.held):
            self._on_health()
        self._log_clock_health()

    def _note_possible(self, outcome: Outcome) -> None:
        while self._under_way and self._under_way[0][0] <= outcome.serial:
            self._under_way.popleft()
        if not outcome.fault:
            self._maybe_latched = [self.latched if outcome.held else outcome.pixels]
        else:  # the last good frame, the one that met the fault, and the one that the next try will send
            self._maybe_latched = [*self._maybe_latched[:2], outcome.pixels]

    def _log_clock_health(self) -> None:
        health, problem = self._clock_health()
        if health != self._logged_health:
            self._logged_health, name = health, self.setup.name
            self._on_health()
            if self._logs.allows(health, time.monotonic()):
                news = f"{health}: {problem}" if problem else "writes take their planned time again"
                log.warning("%s: %s", name, news, extra={"LEDD_STRIP": name})

    def _clock_health(self) -> tuple[Health, str | None]:
        if held := self.setup.unpinned or self.transmitter.held:
            return "held", held
        if stretch := self.link.clock.stretch:
            return "degraded", " ".join(self.setup.explain_slow_bus(stretch))
        return "ok", None

    def health(self) -> tuple[Health, str | None]:
        """Return `ok`, `degraded`, `held` or `failed`, and the cause with its fix."""
        if not self.writer.alive:
            return "failed", "a write is stuck in the kernel. See `dmesg`."
        if fault := self.link.fault:
            return "failed", fault
        health, problem = self._clock_health()
        return (
            ("degraded", self.setup.dma_problem) if not problem and not self.setup.dma else (health, problem)
        )

    @property
    def estimate_ma(self) -> float:
        return self.setup.current.idle_ma + self.setup.current.lit_ma(
            self.latched, np.iinfo(self.latched.dtype).max
        )

    def report(self) -> StripStatus:
        health, problem = self.health()
        bus: BusFacts = {"sim": self.link.bus.report()} if isinstance(self.link.bus, SimBus) else {}
        return {
            **self.setup.report(),
            "health": health,
            "problem": problem,
            "fps": self._counts.fps(time.monotonic()),
            "estimate_ma": round(self.estimate_ma, 1),
            "limited": self.limited and health != "held",
            "frames": self._counts.report(),
            **bus,
        }
