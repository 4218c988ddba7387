"""Switch each supply's relay: on before the first lit frame, and off after a time of darkness."""

import asyncio
import logging
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from functools import partial

from ledd.config.setup import Setup
from ledd.config.supplies import SupplySetup
from ledd.output.gpio import Line, LineKey, open_line
from ledd.output.strip import StripOutput
from ledd.picture.levels import WideLevels
from ledd.protocol.status import RelayState

log = logging.getLogger(__name__)


class Relay:
    """One relay. It is `off`, `settling`, `on`, or `stopping` until no writer is in the middle of a write."""

    def __init__(self, supply: SupplySetup, line: Line) -> None:
        self.supply = supply
        self.state = "off"
        self._line = line
        self._timer: asyncio.Handle | None = None

    def set_timer(self, seconds: float, act: Callable[[], None]) -> None:
        def fire() -> None:
            self._timer = None
            act()

        self._timer = self._timer or asyncio.get_running_loop().call_later(seconds, fire)

    def cancel_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def drive(self) -> None:
        """Set the pin as the state says."""
        try:
            self._line.set((self.state != "off") != self.supply.config.active_low)
        except OSError as error:
            log.error("supplies.%s: cannot switch the relay: %s", self.supply.name, error.strerror)

    def close(self) -> None:
        self.cancel_timer()
        self.state = "off"
        self.drive()
        self._line.close()


class Relays:
    """All relays. A strip gets data only while its own are on, since data would feed unpowered chips."""

    def __init__(self, on_powered: Callable[[Collection[str]], None]) -> None:
        self.on_switch: Callable[[], None] = lambda: None
        self._on_powered = on_powered
        self._relays: dict[LineKey, Relay] = {}
        self._outputs: Mapping[str, StripOutput] = {}
        self._lit: set[str] = set()

    def open_new_lines(self, setup: Setup, undo: ExitStack) -> dict[LineKey, Line]:
        """Take the pins that no relay has yet, with their relays off. Raises LeddError."""
        lines = {}
        for supply in setup.supplies.values():
            if supply.line and supply.line not in self._relays:
                lines[supply.line] = open_line(supply.line, high=supply.config.active_low)
                undo.callback(lines[supply.line].close)
        return lines

    def configure(
        self, setup: Setup, lines: Mapping[LineKey, Line], outputs: Mapping[str, StripOutput]
    ) -> None:
        wanted = {supply.line: supply for supply in setup.supplies.values() if supply.line}
        for key in self._relays.keys() - wanted.keys():
            self._relays.pop(key).close()
        for key, supply in wanted.items():
            relay = self._relays.get(key) or self._relays.setdefault(key, Relay(supply, lines[key]))
            relay.supply = supply
            if relay.state in ("on", "stopping"):  # the next frames start the time of darkness again
                relay.cancel_timer()
                relay.state = "on"
            relay.drive()
        self._outputs, self._lit = outputs, self._lit & outputs.keys()
        for strip, output in outputs.items():
            output.set_powered(self.powered(strip))

    def _of(self, strip: str) -> list[Relay]:
        return [relay for relay in self._relays.values() if strip in relay.supply.leds]

    def powered(self, strip: str) -> bool:
        return all(relay.state == "on" for relay in self._of(strip))

    def state(self, supply: str) -> RelayState | None:
        states = (relay.state for relay in self._relays.values() if relay.supply.name == supply)
        return next(("off" if state == "off" else "on" for state in states), None)

    def must_wait(self, strip: str, levels: WideLevels) -> bool:
        """Note a strip's next frame, and return whether it must wait for power."""
        if not (relays := self._of(strip) if self._relays else []):
            return False
        lit = bool(levels.any()) and not self._outputs[strip].setup.unpinned
        (self._lit.add if lit else self._lit.discard)(strip)
        for relay in relays:
            if lit:
                self._turn_on(relay)
            elif relay.state == "on" and self._lit.isdisjoint(relay.supply.leds):
                relay.set_timer(relay.supply.config.off_after_s, partial(self._stop, relay))
        return lit and not self.powered(strip)

    def _turn_on(self, relay: Relay) -> None:
        if relay.state == "off":
            relay.state = "settling"
            relay.drive()
            relay.set_timer(relay.supply.config.settle_ms / 1000, partial(self._settled, relay))
            self.on_switch()
        elif relay.state == "stopping":
            self._settled(relay)
        elif relay.state == "on":
            relay.cancel_timer()

    def _settled(self, relay: Relay) -> None:
        relay.state = "on"
        for strip in relay.supply.leds:
            self._outputs[strip].set_powered(self.powered(strip))
        self.on_switch()
        self._on_powered(relay.supply.leds)

    def _stop(self, relay: Relay) -> None:
        relay.state, writing = "stopping", set(relay.supply.leds)

        def stopped(strip: str) -> None:
            writing.discard(strip)
            if not writing and relay.state == "stopping":
                relay.state = "off"
                relay.drive()
                self.on_switch()

        for strip in relay.supply.leds:
            self._outputs[strip].set_powered(False, partial(stopped, strip))

    def close(self) -> None:
        for relay in self._relays.values():
            relay.close()
        self.on_switch()
