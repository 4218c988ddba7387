"""A bus as its writer thread uses it: clocked, timed, and reopened after a fault."""

import logging
import math
import time
from collections.abc import Callable
from typing import TypeVar

from ledd.base.errors import LeddError
from ledd.base.throttle import Throttle
from ledd.output.bus import Bus, write_to
from ledd.output.clock import ClockWatch, contention_s, measure_hz, own_cpu_wait
from ledd.output.probe import probe_stretch
from ledd.wire.plan import Plan

log = logging.getLogger(__name__)
T = TypeVar("T")

FIRST_RETRY_S = 0.05
LAST_RETRY_S = 2.0
STUCK_AFTER_S = 2.0
# On a slow CPU every short write is late, and examining each would cost more than the write.
EXAMINE_EVERY_S = 0.1


class BusFault(Exception):
    """The bus failed. `Link.fault` says how."""


class Link:
    """One bus with its fault state. Each method that uses the bus raises BusFault if it fails.

    The event loop may read `fault`, `ends_at`, `stuck` and `clock`. The rest is the writer thread's.
    """

    def __init__(self, bus: Bus, name: str, invert: bool = False) -> None:
        self.invert = invert
        self.bus = bus
        self.name = name
        self.fault: str | None = None
        self.retry_at = 0.0
        self.ends_at = math.inf
        """When the write under way is due to end; infinite between writes."""
        self.clock = ClockWatch()
        self._spi_hz = 0
        self._examined_at = 0.0
        self._retry_s = FIRST_RETRY_S
        self._logs = Throttle(5)
        self._logged = False

    @property
    def stuck(self) -> bool:
        return time.monotonic() > self.ends_at + STUCK_AFTER_S

    def forget_clock(self) -> None:
        """Set the clock again before the next write. Another program that opens the device changes it."""
        self._spi_hz = 0

    def forget_health(self) -> None:
        self.fault, self._logged, self._retry_s, self.clock = None, False, FIRST_RETRY_S, ClockWatch()

    def suspend(self, fault: str) -> None:
        """Treat a fault that is not the bus's own like one: it stands until the bus is tried again."""
        self.fault, self.retry_at, self._retry_s = fault, time.monotonic() + LAST_RETRY_S, FIRST_RETRY_S

    def send(self, data: bytes | memoryview, plan: Plan) -> float:
        """Make one write, and return how long it took."""
        wire_s = plan.wire_s(len(data))

        def write() -> float:
            before = None
            if self.clock.suspicious and self.ends_at > self._examined_at + EXAMINE_EVERY_S:
                before, self._examined_at = contention_s(), self.ends_at
            started = time.monotonic()
            for part in plan.writes(data):
                self._write(part)
            elapsed_s = time.monotonic() - started
            if plan.chip.clock_hz:
                self.clock.suspicious = False
                time.sleep(plan.pause_s)
            else:
                self.clock.observe(wire_s, elapsed_s, None if before is None else contention_s() - before)
            return elapsed_s

        return self._use(plan, wire_s, write)

    def measure(self, plan: Plan, limit_bytes: int) -> float:
        """Return the real clock in Hz."""
        self.forget_clock()
        return self._use(plan, STUCK_AFTER_S, lambda: measure_hz(self._write, limit_bytes))

    def probe(self, plan: Plan, limit_bytes: int, slow: float) -> float | None:
        """Check the clock with all-zero writes, and return what `probe_stretch` does."""

        def write_zeros(size: int) -> float:
            started, waited_s = time.monotonic(), cpu_wait_s()
            self._write(bytes(size))
            waited_s = cpu_wait_s() - waited_s
            return time.monotonic() - started - waited_s

        def time_zeros(size: int) -> float:
            return self._use(plan, plan.wire_s(size), lambda: write_zeros(size))

        self.forget_clock()
        with own_cpu_wait() as cpu_wait_s:
            return probe_stretch(time_zeros, plan, limit_bytes, slow)

    def _write(self, data: bytes | memoryview) -> None:
        write_to(self.bus, self.invert, data)

    def _use(self, plan: Plan, planned_s: float, writes: Callable[[], T]) -> T:
        self.ends_at = time.monotonic() + planned_s
        try:
            self.bus.open()
            if plan.spi_hz != self._spi_hz:
                self.bus.set_clock(plan.spi_hz)
                self._spi_hz = plan.spi_hz
            result = writes()
        except (OSError, LeddError) as error:
            self._fail(error)
            raise BusFault from None
        finally:
            self.ends_at = math.inf
        if self.fault:
            self._recover()
        return result

    def _recover(self) -> None:
        if self._logged:
            log.info("%s: the bus is back", self.name, extra={"LEDD_STRIP": self.name})
        self.fault, self._logged, self._retry_s = None, False, FIRST_RETRY_S

    def _fail(self, error: OSError | LeddError) -> None:
        # After the driver is unbound the descriptor stays dead, so every retry opens a new one.
        self.bus.close()
        self.forget_clock()
        now = time.monotonic()
        cause = error.strerror if isinstance(error, OSError) else error.message.rstrip(".")
        if not self.fault or self._retry_s == FIRST_RETRY_S:  # the first cause stands through the retries
            self.fault = f"the bus failed: {cause}. ledd keeps trying; see `ledd doctor`."
        if not self._logged and self._logs.allows(self.fault, now):
            log.error("%s: %s", self.name, self.fault, extra={"LEDD_STRIP": self.name})
            self._logged = True
        self.retry_at = now + self._retry_s
        self._retry_s = min(2 * self._retry_s, LAST_RETRY_S)
