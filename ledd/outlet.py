"""One strip as the event loop sees it: its writer, who waits for its frames, and its figures."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ledd.config.strips import StripSetup
from ledd.errors import LeddError
from ledd.output.bus import Bus
from ledd.output.sim import SimBus
from ledd.output.writer import Outcome, Writer
from ledd.pixels import Pixels, black
from ledd.wire.encoder import Encoder

Done = Callable[[LeddError | None], None]
RATE_WINDOW_S = 2


class Outlet:
    def __init__(self, setup: StripSetup, bus: Bus, on_shown: Callable[[str], None]) -> None:
        self.setup = setup
        self.shown = black(setup.count)
        """The last frame that left the wire."""
        self._encoder = Encoder(setup.plan, setup.order, setup.count)
        self._on_shown = on_shown
        self._requests = 0
        self._merged = 0
        self._unsent: list[Done] = []
        self._waiting: deque[tuple[int, list[Done]]] = deque()
        self._shown_at: deque[float] = deque(maxlen=128)
        hand_over = asyncio.get_running_loop().call_soon_threadsafe
        self.writer = Writer(
            bus, setup.name, setup.config.refresh_s, lambda outcome: hand_over(self._settle, outcome)
        )

    def expect(self, done: Done | None) -> None:
        """Count a new picture, and call `done` once the next frame has left the wire."""
        self._requests += 1
        if done:
            self._unsent.append(done)

    def send(self, pixels: Pixels) -> None:
        serial = self.writer.show(self._encoder, pixels)
        self._merged += max(0, self._requests - 1)
        self._requests = 0
        if self._unsent:
            self._waiting.append((serial, self._unsent))
            self._unsent = []

    def close(self) -> None:
        if self.setup.config.on_exit == "off":
            self.send(black(self.setup.count))
        self.writer.close()

    def _settle(self, outcome: Outcome) -> None:
        name = self.setup.name
        error = LeddError("bus_failed", f"{name}: {outcome.fault}") if outcome.fault else None
        if not error:
            self.shown = outcome.pixels
            self._shown_at.append(time.monotonic())
        while self._waiting and self._waiting[0][0] <= outcome.serial:
            for done in self._waiting.popleft()[1]:
                done(error)
        if not error:
            self._on_shown(name)

    def report(self) -> dict[str, Any]:
        writer, since = self.writer, time.monotonic() - RATE_WINDOW_S
        times = [at for at in self._shown_at if at > since]
        span_s = times[-1] - times[0] if times else 0
        report = self.setup.report() | {
            "health": "failed" if writer.fault else "ok",
            "problem": writer.fault,
            "fps": round((len(times) - 1) / span_s, 1) if span_s else 0.0,
            "frames": {
                "shown": writer.shown,
                "superseded": writer.superseded + self._merged,
                "failed": writer.failed,
            },
        }
        return report | {"sim": writer.bus.report()} if isinstance(writer.bus, SimBus) else report
