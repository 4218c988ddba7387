"""A bus as its writer thread uses it: clocked, timed, and reopened after a fault."""

import logging
import time

from ledd.errors import LeddError
from ledd.output.bus import Bus
from ledd.output.clock import ClockWatch, contention_s, measure_hz
from ledd.throttle import Throttle
from ledd.wire.plan import Plan

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.05
LAST_RETRY_S = 2.0
STUCK_AFTER_S = 2.0
# On a slow CPU every short write is late, and examining each would cost more than the write.
EXAMINE_EVERY_S = 0.1


class Link:
    """The event loop may read `fault`, `ends_at`, `stuck` and `clock`. The rest is the writer thread's."""

    def __init__(self, bus: Bus, name: str) -> None:
        self.bus = bus
        self.name = name
        self.fault: str | None = None
        self.retry_at = 0.0
        self.ends_at = 0.0
        """When the latest write is due to end."""
        self.clock = ClockWatch()
        self._spi_hz = 0
        self._examined_at = 0.0
        self._deadline = float("inf")
        self._retry_s = FIRST_RETRY_S
        self._logs = Throttle(5)
        self._logged = False

    @property
    def stuck(self) -> bool:
        return time.monotonic() > self._deadline

    def send(self, data: bytes | memoryview, plan: Plan, set_clock: bool) -> None:
        """One write. Afterwards `fault` tells how it went."""
        wire_s = plan.wire_s(len(data))
        self.ends_at = time.monotonic() + wire_s
        self._deadline = self.ends_at + STUCK_AFTER_S
        try:
            self._prepare(plan, set_clock)
            before = None
            if self.clock.suspicious and self.ends_at > self._examined_at + EXAMINE_EVERY_S:
                before, self._examined_at = contention_s(), self.ends_at
            started = time.monotonic()
            self.bus.write(data)
        except (OSError, LeddError) as error:
            self._fail(error)
        else:
            elapsed_s = time.monotonic() - started
            self.clock.observe(wire_s, elapsed_s, None if before is None else contention_s() - before)
            if self.fault:
                self._recover()
        self._deadline = float("inf")

    def measure(self, plan: Plan, limit_bytes: int) -> float | None:
        """The real clock, or None if the bus fails."""
        self._deadline = time.monotonic() + 2 * STUCK_AFTER_S
        try:
            self._prepare(plan, set_clock=True)
            return measure_hz(self.bus, limit_bytes)
        except (OSError, LeddError) as error:
            self._fail(error)
            return None
        finally:
            self._deadline = float("inf")

    def _prepare(self, plan: Plan, set_clock: bool) -> None:
        self.bus.open()
        if set_clock or plan.spi_hz != self._spi_hz:
            self.bus.set_clock(plan.spi_hz)
            self._spi_hz = plan.spi_hz

    def _recover(self) -> None:
        if self._logged:
            log.info("%s: the bus is back", self.name, extra={"LEDD_STRIP": self.name})
        self.fault, self._logged, self._retry_s = None, False, FIRST_RETRY_S

    def _fail(self, error: OSError | LeddError) -> None:
        # After the driver is unbound the descriptor stays dead, so every retry opens a new one.
        self.bus.close()
        now, self._spi_hz = time.monotonic(), 0
        cause = error.strerror if isinstance(error, OSError) else error.message.rstrip(".")
        self.fault = self.fault or f"the bus failed: {cause}. ledd keeps trying; see `ledd doctor`."
        if not self._logged and self._logs.allows(self.fault, now):
            log.error("%s: %s", self.name, self.fault, extra={"LEDD_STRIP": self.name})
            self._logged = True
        self.retry_at = now + self._retry_s
        self._retry_s = min(2 * self._retry_s, LAST_RETRY_S)
