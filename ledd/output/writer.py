"""A double buffer and the thread that sends it.

`show` encodes into the back buffer while the thread sends the front one. They swap under the lock, between
writes, so a frame is never torn; a frame that is still in the back buffer when the next comes is replaced.
"""

import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from ledd.errors import LeddError
from ledd.output.bus import Bus
from ledd.pixels import Pixels
from ledd.throttle import Throttle
from ledd.wire.encoder import Buffer, Encoder

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.05
LAST_RETRY_S = 2.0


@dataclass(frozen=True)
class Outcome:
    """What became of a frame, and with it of every older one."""

    serial: int
    pixels: Pixels
    fault: str | None


@dataclass(eq=False)
class _Slot:
    encoder: Encoder
    buffer: Buffer
    pixels: Pixels
    serial: int = 0


class Writer:
    def __init__(self, bus: Bus, name: str, refresh_s: float, tell: Callable[[Outcome], object]) -> None:
        """`tell` is called on the writer's thread."""
        self.bus = bus
        self.name = name
        self.refresh_s = refresh_s
        self.shown = self.superseded = self.failed = 0
        self.fault: str | None = None
        self.pending = False
        """Whether the back buffer holds a frame that the thread has not taken."""
        self._tell = tell
        self._wake = threading.Condition(threading.Lock())
        self._front: _Slot | None = None
        self._back: _Slot | None = None
        self._serial = 0
        self._closing = False
        self._clock_hz = 0
        self._resend_at = math.inf
        self._set_clock_at = 0.0
        self._retry_s = FIRST_RETRY_S
        self._fault_logs = Throttle(5)
        self._fault_logged = False
        self._thread = threading.Thread(target=self._run, name=f"writer {name}", daemon=True)
        self._thread.start()

    def show(self, encoder: Encoder, pixels: Pixels) -> int:
        """Make this the next frame, and return its serial. `pixels` must not change afterwards."""
        with self._wake:
            back = self._back
            if back is None or back.encoder is not encoder:
                back = self._back = _Slot(encoder, encoder.new_buffer(), pixels)
            encoder.encode(pixels, back.buffer)
            self._serial += 1
            back.pixels, back.serial = pixels, self._serial
            self.superseded += self.pending
            self.pending = True
            self._wake.notify()
            return self._serial

    def close(self) -> None:
        """Have the thread send the last frame, close the bus and end."""
        with self._wake:
            self._closing = True
            self._wake.notify()

    def join(self, timeout_s: float) -> bool:
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    def _run(self) -> None:
        while True:
            with self._wake:
                while (
                    not (self.pending or self._closing) and (wait := self._resend_at - time.monotonic()) > 0
                ):
                    self._wake.wait(min(wait, 3600))
                fresh, last = self.pending, self._closing
                if fresh:
                    self._front, self._back, self.pending = self._back, self._front, False
            if self._front and (fresh or not last):
                self._deliver(self._front, fresh, last)
            if last:
                self.bus.close()
                return

    def _deliver(self, frame: _Slot, fresh: bool, last: bool) -> None:
        now, had_fault = time.monotonic(), self.fault is not None
        if not had_fault or last or now >= self._resend_at:
            try:
                self._send(frame, now)
            except (OSError, LeddError) as error:
                self._fail(error)
            else:
                self._succeed(now)
        if fresh:
            self.shown += self.fault is None
            self.failed += self.fault is not None
        if fresh or (had_fault and self.fault is None):
            self._tell(Outcome(frame.serial, frame.pixels, self.fault))

    def _send(self, frame: _Slot, now: float) -> None:
        self.bus.open()
        spi_hz = frame.encoder.plan.spi_hz
        # Another program that opens the device changes its clock, so set it again as often as the refresh.
        if spi_hz != self._clock_hz or now >= self._set_clock_at:
            self.bus.set_clock(spi_hz)
            self._clock_hz, self._set_clock_at = spi_hz, now + (self.refresh_s or 1)
        self.bus.write(frame.buffer.whole)

    def _succeed(self, started: float) -> None:
        if self._fault_logged:
            log.info("%s: the bus is back", self.name, extra={"LEDD_STRIP": self.name})
        self.fault, self._fault_logged, self._retry_s = None, False, FIRST_RETRY_S
        self._resend_at = started + (self.refresh_s or math.inf)

    def _fail(self, error: OSError | LeddError) -> None:
        # After the driver is unbound the descriptor stays dead, so every retry opens a new one.
        self.bus.close()
        now, self._clock_hz = time.monotonic(), 0
        cause = error.strerror if isinstance(error, OSError) else error
        self.fault = self.fault or f"the bus failed: {cause}. ledd keeps trying; see `ledd doctor`."
        if not self._fault_logged and self._fault_logs.allows(self.fault, now):
            log.error("%s: %s", self.name, self.fault, extra={"LEDD_STRIP": self.name})
            self._fault_logged = True
        self._resend_at = now + self._retry_s
        self._retry_s = min(2 * self._retry_s, LAST_RETRY_S)
