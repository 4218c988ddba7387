"""A simulated bus: it takes the wire time, and a chain of simulated chips listens to it."""

import logging
import time

from ledd.output.bus import inverted
from ledd.protocol.status import SimStatus
from ledd.wire.boards import real_hz
from ledd.wire.decoder import Chain

log = logging.getLogger(__name__)


class SimBus:
    """A bus whose writes go to simulated chips."""

    def __init__(self, chain: Chain, parent_hz: int | None = None, invert: bool = False) -> None:
        self._invert = invert
        self.chain = chain
        self.parent_hz = parent_hz
        self.violations = 0
        self._last_violation: str | None = None
        self._clock_hz = 1.0

    def open(self) -> None:
        """Do nothing: there is no device."""

    def set_clock(self, spi_hz: int) -> None:
        self._clock_hz = real_hz(spi_hz, self.parent_hz) if self.parent_hz else spi_hz

    def write(self, data: bytes | memoryview) -> None:
        done = time.monotonic() + 8 * len(data) / self._clock_hz
        if found := self.chain.receive(inverted(data) if self._invert else data, self._clock_hz):
            if not self.violations:
                log.warning("the simulated chips object: %s", found[0].detail)
            self.violations += len(found)
            self._last_violation = found[0].detail
        time.sleep(max(0, done - time.monotonic()))

    def close(self) -> None:
        """Do nothing: there is no device."""

    def report(self) -> SimStatus:
        return {"violations": self.violations, "last_violation": self._last_violation}
