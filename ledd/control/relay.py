"""One supply's relay: closed while its LEDs need power, and opened once they have been dark for a while."""

import asyncio
import errno
import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum

from ledd.base.errors import LeddError
from ledd.config.supplies import SupplySetup
from ledd.output.gpio import Line, LineKey, open_line

log = logging.getLogger(__name__)

RETRY_S = 1


class PowerState(Enum):
    """The state of a relay or a strip. Of its relays' states, a strip takes the one that is listed first."""

    FAILED = "failed"
    OFF = "off"
    STOPPING = "stopping"
    """The relay is still closed, until no writer is in the middle of a write."""
    SETTLING = "settling"
    ON = "on"


class Relay:
    """Owns a pin. It starts open, as the pin was taken, and calls `changed` when a timer has moved it on."""

    def __init__(self, supply: SupplySetup, key: LineKey, line: Line, changed: Callable[[], None]) -> None:
        self.supply = supply
        self.state = PowerState.OFF
        self.settled_at = -math.inf
        self.fault: str | None = None
        self._key = key
        self._line: Line | None = line
        self._changed = changed
        self._wanted = False
        self._timer: asyncio.Handle | None = None

    def configure(self, supply: SupplySetup) -> None:
        flipped = supply.config.active_low != self.supply.config.active_low
        self.supply = supply
        if flipped:  # the pin's level means the opposite now
            self._switch(False)
        elif self.state in (PowerState.ON, PowerState.STOPPING):  # the time of darkness starts again
            self._enter(PowerState.ON)

    def want(self, wanted: bool) -> None:
        self._wanted = wanted
        if wanted and self.state is PowerState.OFF:
            self._switch(True)
        elif wanted and self.state in (PowerState.ON, PowerState.STOPPING):
            self._enter(PowerState.ON)
        elif self.state is PowerState.ON and not self._timer:
            self._after(self.supply.config.off_after_s, lambda: self._enter(PowerState.STOPPING))

    def open(self) -> None:
        """Turn the supply off. Call it in the state `STOPPING`, once no write is under way."""
        self._switch(False)

    def close(self) -> None:
        """Turn the supply off, and give the pin back."""
        self._switch(False)
        self._enter(self.state)
        self._release()

    def _switch(self, on: bool) -> None:
        config = self.supply.config
        try:
            self._set(on != config.active_low)
        except (OSError, LeddError) as error:
            self._fail(error.strerror if isinstance(error, OSError) else error.message.rstrip("."))
            return
        if self.fault:
            log.info("supplies.%s: the relay works again", self.supply.name)
        self.fault = None
        self._enter(PowerState.SETTLING if on else PowerState.OFF)
        if on:
            self.settled_at = time.monotonic() + config.settle_ms / 1000
            self._after(config.settle_ms / 1000, lambda: self._enter(PowerState.ON))

    def _set(self, high: bool) -> None:
        if self._line is None:
            self._line = open_line(self._key, high)
            return
        try:
            self._line.set(high)
        except OSError as error:
            if error.errno == errno.ENODEV:  # after its chip has gone, a request for a pin stays dead
                self._release()
            raise

    def _release(self) -> None:
        if self._line:
            with suppress(OSError):
                self._line.close()
        self._line = None

    def _fail(self, cause: str | None) -> None:
        if not self.fault:
            log.error("supplies.%s: cannot switch the relay: %s", self.supply.name, cause)
            self.fault = (
                f"the relay of supplies.{self.supply.name} cannot be switched: {cause}. "
                f"ledd keeps trying; see `dmesg` for what became of GPIO{self.supply.config.gpio}."
            )
        self._enter(PowerState.FAILED)
        self._after(RETRY_S, lambda: self._switch(self._wanted))

    def _enter(self, state: PowerState) -> None:
        self.state = state
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _after(self, seconds: float, act: Callable[[], None]) -> None:
        def fire() -> None:
            act()
            self._changed()

        self._timer = asyncio.get_running_loop().call_later(seconds, fire)
