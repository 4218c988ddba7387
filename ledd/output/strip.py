"""One strip as the event loop sees it: its writer, who waits for its frames, and its health."""

import asyncio
import logging
import math
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import Drive, Pixels, as_pixels, black
from ledd.base.throttle import Throttle
from ledd.config.strips import StripSetup
from ledd.output.bus import Bus
from ledd.output.latched import UNPOWERED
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
        self.powered_from = -math.inf
        """When the chain has had its power for long enough to take data. Only `Power` sets it."""
        self.relay_fault: str | None = None
        """Why its power cannot be switched, with the fix. Only `Power` sets it."""
        self.stopping = False
        """Whether a write may still be under way after `stop`."""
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
        self._last = Outcome(0, None, None)
        self._under_way: deque[tuple[int, Drive]] = deque()
        """The frames that the writer has been given, and may yet write."""
        self._waiting: deque[tuple[int, Done]] = deque()
        self._measuring: list[Callable[[float | None], None]] = []
        self._logged_health = self._clock_health()[0]
        self._logs = Throttle(60)
        self._hand_over = asyncio.get_running_loop().call_soon_threadsafe
        self._outcomes = OutcomeQueue(self._settle)
        self.writer = Writer(self.transmitter, self._outcomes.put)

    def configure(self, setup: StripSetup) -> None:
        """Take new settings for the same bus. They apply from the next frame."""
        if (setup.plan, setup.words) != (self.setup.plan, self.setup.words):
            self.encoder = Encoder(setup.plan, setup.words)
        self.setup, self.link.name = setup, setup.name

    @property
    def latched(self) -> Drive:
        """The last frame or raw levels that left the wire; black if they were for another shape of strip."""
        words, frame = self.setup.words, self.transmitter.latched.pixels
        if frame is not None and (frame.shape[1] == 1 or frame.shape == (words.count, words.width)):
            return frame
        return black(words.count, words.width)

    @property
    def shown(self) -> Pixels:
        """The last picture that left the wire. Raw levels are no picture, and give black."""
        frame = self.latched
        return black(self.setup.count) if frame.shape[1] == 1 else as_pixels(frame)

    @property
    def stopped(self) -> bool:
        """Whether a fault keeps new frames from being shown."""
        return bool(self._last.fault or self._last.held or self.relay_fault)

    @property
    def behind(self) -> bool:
        """Whether a frame is waiting for the wire."""
        return self.writer.buffers.pending

    @property
    def _has_frame(self) -> bool:
        return self.behind or self.writer.buffers.front is not None

    @property
    def frames_taken(self) -> int:
        """The number of frames that have gone to the wire, by which dithering counts."""
        return self.writer.buffers.swaps

    @property
    def wire_s(self) -> float:
        return self.transmitter.wire_s

    @property
    def alive(self) -> bool:
        return self.writer.alive

    def possible_frames(self) -> list[Drive] | None:
        """Return each frame that the chain may show, now or soon; None before anything is known."""
        latched = self.transmitter.latched
        return [*latched.frames, *(pixels for _, pixels in self._under_way)] if latched.known else None

    @property
    def may_be_lit(self) -> bool:
        frames = self.possible_frames()
        return frames is None or any(frame.any() for frame in frames)

    def stop(self, done: Callable[[], None]) -> None:
        """Send nothing more. If this sets `stopping`, call `done` once the writer has come to rest."""
        if self._serial and not self.stopping:
            self.stopping = True
            self.writer.rest(partial(self._hand_over, self._at_rest, done))

    def _at_rest(self, done: Callable[[], None]) -> None:
        self._outcomes.collect()
        self._under_way.clear()
        self.stopping, self._last = False, Outcome(self._last.serial, None, None)
        self._logged_health = self._clock_health()[0]
        self._on_health()
        done()

    def lost_power(self) -> None:
        """Note that all the chips are without power. The writer must be at rest."""
        self.transmitter.latched = UNPOWERED

    def skip(self) -> None:
        """Drop the next frame, because the strip has no power and none is coming. Answer those who wait."""
        error = self._error(self.relay_fault, self.setup.unpinned)
        if self.requests:
            self._count(error)
            self._counts.superseded, self.requests = self._counts.superseded + self.requests - 1, 0
        self._answer(math.inf, error)

    def after_next_frame(self, done: Done) -> None:
        """Call `done` once the next frame has left the wire, or has failed to."""
        self._waiting.append((self._serial + 1, done))

    def collect(self) -> None:
        self._outcomes.collect()

    def send(self, pixels: Drive, collected_soon: bool = False) -> None:
        """Make this the next frame. A single column is raw levels, which are sent as they are.

        With `collected_soon` the caller promises to call `collect`, which spares the loop a wake-up.
        """
        encoder = raw_encoder(self.setup.plan, len(pixels)) if pixels.shape[1] == 1 else self.encoder
        self._serial += 1
        if collected_soon and not self._waiting:
            self._outcomes.can_wait = self._serial
        superseded = self.writer.show(self._serial, self.setup, encoder, pixels)
        if superseded:
            self._under_way.pop()
        self._under_way.append((self._serial, pixels))
        self._counts.superseded += superseded + max(0, self.requests - 1)
        self.requests = 0
        if (write_ends_at := self.link.ends_at) < math.inf:
            self._outcomes.collect_after(write_ends_at, self.transmitter.wire_s)

    def measure_clock(self, done: Callable[[float | None], None]) -> None:
        """Call `done` with the real clock, or None if the bus fails. Those who ask meanwhile share it."""
        plan, limit_bytes = self.setup.plan, self.setup.limit_bytes

        def measure() -> None:
            clock_hz = None
            try:
                with suppress(BusFault):
                    clock_hz = self.link.measure(plan, limit_bytes)
            finally:
                if not self._has_frame:  # no retry would clear a fault
                    self.link.forget_health()
                self._hand_over(self._measured, clock_hz)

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
        elif not self._has_frame and self.powered_from < math.inf and self.may_be_lit:
            # Its relay has only just closed, and LEDs on another supply may have stayed lit.
            self.writer.between_frames(lambda: time.sleep(max(0, self.powered_from - time.monotonic())))
            self.send(black(self.setup.count, self.setup.words.width))
        self.writer.close(keep is not None)

    def _error(self, fault: str | None, held: str | None) -> LeddError | None:
        if fault:
            return LeddError("bus_failed", f"{self.setup.name}: {fault}")
        return LeddError("clock_unsafe", f"{self.setup.name} is held dark: {held}") if held else None

    def _count(self, error: LeddError | None) -> None:
        self._counts.failed += error is not None
        self._counts.shown += error is None

    def _answer(self, serial: float, error: LeddError | None) -> None:
        while self._waiting and self._waiting[0][0] <= serial:
            self._waiting.popleft()[1](error)

    def _settle(self, outcome: Outcome) -> None:
        last, self._last = self._last, outcome
        error = self._error(outcome.fault, outcome.held) if outcome.fault or outcome.held else None
        new = outcome.serial != last.serial
        new_health = outcome.fault != last.fault or outcome.held != last.held
        if new:
            self._count(error)
        if not error and (new or new_health):
            self._counts.shown_at.append(time.monotonic())
        done_with = outcome.serial - bool(outcome.fault)  # after a fault, that frame is tried again
        while self._under_way and self._under_way[0][0] <= done_with:
            self._under_way.popleft()
        if self._waiting:
            self._answer(outcome.serial, error)
        if new_health or (new and not error):
            self._on_shown(self.setup.name)
        if new_health:
            self._on_health()
        health, problem = self._clock_health()
        if health != self._logged_health:
            self._log_clock_health(health, problem)

    def _log_clock_health(self, health: Health, problem: str | None) -> None:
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
        if self.link.stuck:
            return "failed", "a write is stuck in the kernel. See `dmesg`."
        if not self.alive:
            return "failed", "its writer has ended. Restart ledd, and see `journalctl -u ledd`."
        if fault := self.relay_fault or self.link.fault:
            return "failed", fault
        health, problem = self._clock_health()
        return (
            ("degraded", self.setup.dma_problem) if not problem and not self.setup.dma else (health, problem)
        )

    @property
    def estimate_ma(self) -> float:
        frame = self.latched
        return self.setup.current.idle_ma + self.setup.current.lit_ma(frame, np.iinfo(frame.dtype).max)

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
            "advice": self.setup.limit_advice if self.limited and health != "held" else None,
            "frames": self._counts.report(),
            **bus,
        }
