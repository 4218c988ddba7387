"""Two strips whose relay, shared supply, shifter and chip change with each reload, and their judge.

Each wiring has a pin of its own, so the log of the pins tells which limit was in force for a write.
"""

from collections import Counter
from typing import NamedTuple

from ledd.output.bus import inverted
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.pi import MHZ

BUSES = {"porch": 5, "gate": 6}
COUNT = 60
SETTLE_S = 0.2
# A write may have been on its way while a reload took or freed a pin.
IN_FLIGHT_S = 0.1
FLAWS = ("over a reloaded limit", "sent to a strip without power")


class Relay(NamedTuple):
    targets: list
    max_ma: int
    active_low: bool


RELAYS = {
    17: Relay(["porch"], 500, False),
    22: Relay(["porch", "gate"], 900, True),
    27: Relay(["porch", "gate"], 400, False),
}
WIRINGS = [
    ('chip = "sk6812"', None),
    ('chip = "sk6812"', 17),
    ('chip = "sk6812"\ninvert = true', 22),
    ('chip = "apa102"\nidle_ma = 1', 27),
    ('chip = "sk6812"\ninvert = true', None),
    ('chip = "sk6812"\ncolors = "screen"\ndimming = "even"\nmax_brightness = 0.8', 22),
]


def config(step):
    porch, pin = WIRINGS[step % len(WIRINGS)]
    text = ""
    for (name, bus), keys in zip(BUSES.items(), (porch, 'chip = "sk6812"'), strict=True):
        text += (
            f'[strips.{name}]\n{keys}\ncount = {COUNT}\ndevice = "/dev/spidev{bus}.0"\non_start = "white"\n'
        )
    if relay := RELAYS.get(pin):
        text += f"[supplies.rewired]\ntargets = {relay.targets}\nmax_ma = {relay.max_ma}\ngpio = {pin}\n"
        text += f"active_low = {str(relay.active_low).lower()}\noff_after_s = 0.5\n"
        text += 'gpio_chip = "/dev/gpiochip0"\n'
    return text


class Judge:
    def __init__(self, pi):
        self.found = Counter()
        self._pi = pi
        self._pins = (pi.root / "dev/gpiochip0").open()
        self._events = []
        self._taken_at, self._closed_at = {}, {}
        self._lit_ma, self._written_until = dict.fromkeys(BUSES, 0), dict.fromkeys(BUSES, 0)
        self._chains = {chip: Chain(builtin_chips()[chip], COUNT, "rgb") for chip in ("sk6812", "apa102")}

    def catch_up(self, until):
        """Follow the pins and the writes in the order of time, as far as all logs are whole."""
        for at, pin, level in map(str.split, self._pins):
            self._events.append((float(at), self._pin_set, (int(pin), level)))
        for name, bus in BUSES.items():
            for transfer in self._pi.buses[bus].new_transfers():
                self._events.append((transfer.start_s, self._written, (name, transfer)))
        self._events.sort(key=lambda event: event[0])
        while self._events and self._events[0][0] < until:
            at, judge, details = self._events.pop(0)
            judge(at, *details)

    def _pin_set(self, at, pin, level):
        self._taken_at.setdefault(pin, at)
        if level == "released":
            del self._taken_at[pin]
        elif (level == "1") == RELAYS[pin].active_low:
            self._closed_at.pop(pin, None)
        elif pin not in self._closed_at:
            self._closed_at[pin] = at
            self.found["relays closed"] += 1
            for name in RELAYS[pin].targets:  # the chips come up dark, and take what is still on its way
                self._lit_ma[name] = 0
                self.found[FLAWS[1]] += at < self._written_until[name]

    def _written(self, at, name, transfer):
        data = inverted(transfer.data) if transfer.data[0] else transfer.data
        if not any(data):
            return
        self._written_until[name] = at + transfer.wire_s
        clocked = data[4] == 0xFF
        chain = self._chains["apa102" if clocked else "sk6812"]
        chain.receive(data, transfer.clock_hz)
        slow = not clocked and transfer.clock_hz < 2 * MHZ
        self._lit_ma[name] = 0 if slow else int(chain.latched.sum()) * 20 / 255
        for pin, taken_at in self._taken_at.items():
            relay = RELAYS[pin]
            in_force = pin in self._closed_at or at > taken_at + IN_FLIGHT_S
            if name in relay.targets and in_force and len(self._taken_at) == 1:
                drawn_ma = sum(COUNT + self._lit_ma[each] for each in relay.targets)
                self.found["behind a relay"] += 1
                self.found[FLAWS[0]] += drawn_ma > relay.max_ma + 1e-6
                # The loop's timers may fire a millisecond or two early.
                self.found[FLAWS[1]] += at < self._closed_at.get(pin, at) + SETTLE_S - 0.005
