"""Whether each strip has power. Without it a strip gets no data, which would feed its chips."""

import math
from collections.abc import Callable, Collection, Mapping, Set
from contextlib import ExitStack
from dataclasses import dataclass

from ledd.config.setup import Setup
from ledd.control.relay import PowerState, Relay
from ledd.output.gpio import Line, LineKey, open_line
from ledd.output.strip import StripOutput
from ledd.protocol.status import RelayState


@dataclass
class _Strip:
    output: StripOutput
    relays: list[Relay]
    all_switched: bool
    """Whether each of its LEDs is behind a relay."""
    state: PowerState
    lit: bool | None = None
    """Whether its picture gives light; None until the first frame under this config."""

    @property
    def needs_power(self) -> bool:
        """Whether its relays must be closed.

        Unless one relay cuts all its LEDs, a strip that goes dark needs power until the black has been sent.
        Otherwise the LEDs that still have power would stay lit.
        """
        one_relay_darkens = self.all_switched and len(self.relays) == 1
        return bool(self.lit) or (not one_relay_darkens and self.output.may_be_lit)

    @property
    def all_cut(self) -> bool:
        return self.all_switched and all(relay.state is PowerState.OFF for relay in self.relays)

    @property
    def relays_state(self) -> PowerState:
        states = [relay.state for relay in self.relays]
        return next((state for state in PowerState if state in states), PowerState.ON)


class Power:
    """Owns the relays and each strip's power state. It calls `changed` with the strips in a new state."""

    def __init__(self, changed: Callable[[Collection[str]], None]) -> None:
        self._changed = changed
        self._relays: dict[LineKey, Relay] = {}
        self._strips: dict[str, _Strip] = {}
        """The strips that have a relay, or have not yet come to rest after losing one."""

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
        """Take up a config. No relay closes until `update` has heard of each strip's next frame."""
        old_relays, old_strips = self._relays, {strip.output: strip for strip in self._strips.values()}
        supplies = {supply.line: supply for supply in setup.supplies.values() if supply.line}
        self._relays = {
            key: old_relays.get(key) or Relay(supply, key, lines[key], self.update)
            for key, supply in supplies.items()
        }
        for key, relay in self._relays.items():
            relay.configure(supplies[key])
        self._strips = {}
        for name, output in outputs.items():
            relays = [relay for relay in self._relays.values() if name in relay.supply.leds]
            old = old_strips.get(output)
            if relays or old:
                switched = sum(len(relay.supply.leds[name]) for relay in relays)
                state = old.state if old else PowerState.ON
                strip = self._strips[name] = _Strip(output, relays, switched == output.setup.count, state)
                rewired = not old or set(old.relays) != set(relays)
                if state is PowerState.ON and (rewired or strip.relays_state is not PowerState.ON):
                    self._enter(strip, PowerState.STOPPING)
        for key in old_relays.keys() - supplies.keys():
            old_relays[key].close()

    @property
    def switched(self) -> Set[str]:
        """The strips whose power depends on whether their picture gives light."""
        return self._strips.keys()

    def is_on(self, strip: str) -> bool:
        return strip not in self._strips or self._strips[strip].state is PowerState.ON

    def is_coming(self, strip: str) -> bool:
        """Return whether a strip that is not on soon will be, so that its frame is worth waiting for."""
        return self._strips[strip].state is not PowerState.FAILED and self._strips[strip].needs_power

    def relay_state(self, supply: str) -> RelayState | None:
        for relay in self._relays.values():
            if relay.supply.name == supply:
                if relay.fault:
                    return "failed"
                return "off" if relay.state is PowerState.OFF else "on"
        return None

    def update(self, lit: Mapping[str, bool] | None = None) -> None:
        """Switch the relays as the pictures need, and have each strip's state follow its relays.

        `lit` says, for some strips, whether the next frame gives light.
        """
        for name, gives_light in (lit or {}).items():
            self._strips[name].lit = gives_light
        strips = self._strips
        if not strips or any(strip.lit is None for strip in strips.values()):
            return
        for strip in strips.values():
            if strip.all_cut and not strip.output.stopping:
                strip.output.lost_power()
        for relay in self._relays.values():
            # Chips that got their power in the middle of an old frame would take the rest of it.
            too_soon = relay.state is PowerState.OFF and self._still_written(relay)
            relay.want(not too_soon and any(strips[name].needs_power for name in relay.supply.leds))
        changed = [name for name, strip in strips.items() if self._follow_relays(strip)]
        opening = [relay for relay in self._relays.values() if self._may_open(relay)]
        for relay in opening:
            relay.open()
        self._strips = {name: strip for name, strip in strips.items() if strip.relays or not self.is_on(name)}
        if opening:
            self.update()
        if changed:
            self._changed(changed)

    def _may_open(self, relay: Relay) -> bool:
        return relay.state is PowerState.STOPPING and not self._still_written(relay)

    def _still_written(self, relay: Relay) -> bool:
        return any(self._strips[name].output.stopping for name in relay.supply.leds)

    def _follow_relays(self, strip: _Strip) -> bool:
        """Give a strip the state that its relays call for, and return whether that is a new one."""
        state, old = strip.relays_state, strip.state
        if state is PowerState.ON and strip.output.stopping:
            state = PowerState.SETTLING
        self._enter(strip, state)
        return state is not old

    def _enter(self, strip: _Strip, state: PowerState) -> None:
        if strip.state is PowerState.ON and state is not PowerState.ON:
            strip.output.stop(self.update)
        strip.state = state
        settled_at = max((relay.settled_at for relay in strip.relays), default=-math.inf)
        strip.output.powered_from = settled_at if state in (PowerState.SETTLING, PowerState.ON) else math.inf
        strip.output.relay_fault = next((relay.fault for relay in strip.relays if relay.fault), None)

    def close(self) -> None:
        """Turn every relay off. The writers must have ended."""
        for strip in self._strips.values():
            strip.state, strip.lit = PowerState.OFF, None
        for relay in self._relays.values():
            relay.close()
