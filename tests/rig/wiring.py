"""Supplies, relays and level shifters around a world's chains, and what an ammeter would find there.

A reload stands for rewiring: from that moment on, the hardware is as the new config describes it.
"""

import errno
import math
from dataclasses import dataclass, field
from unittest.mock import patch

import numpy as np

from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.virtual import World, host_of

# From the datasheets: the order, and the current of a channel at full level. A dark chip is taken as 1 mA.
CHIPS = {"sk6812": ("grb", 20), "ws2812b": ("grb", 16), "apa102": ("bgr", 26.5)}
BUSES = {"desk": 0, "shelf": 1}
_FLIPPED = bytes(range(255, -1, -1))
_TABLES = builtin_chips()


@dataclass(frozen=True)
class Strip:
    chip: str = "sk6812"
    count: int = 8
    max_ma: int | None = None
    invert: bool = False
    more: str = ""


@dataclass(frozen=True)
class Supply:
    targets: tuple
    max_ma: int | None = None
    gpio: int | None = None
    active_low: bool = False
    settle_ms: int = 200
    off_after_s: float = 2


@dataclass(frozen=True)
class Circuit:
    """A config. The desk has the zones `near` and `far`, which are its halves."""

    desk: Strip = Strip()
    shelf: Strip | None = None
    supplies: list = field(default_factory=list)

    @property
    def strips(self):
        return {"desk": self.desk} | ({"shelf": self.shelf} if self.shelf else {})

    def leds(self, target):
        """Return a target's strip, and its LEDs there."""
        half = self.desk.count // 2
        halves = {"near": range(half), "far": range(half, self.desk.count)}
        return ("desk", halves[target]) if target in halves else (target, range(self.strips[target].count))

    def toml(self):
        text = ""
        for name, strip in self.strips.items():
            text += f'[strips.{name}]\nchip = "{strip.chip}"\ncount = {strip.count}\nidle_ma = 1\n'
            text += (
                f'device = "/dev/spidev{BUSES[name]}.0"\n{strip.more}\n' + "invert = true\n" * strip.invert
            )
            text += f"max_ma = {strip.max_ma}\n" if strip.max_ma else ""
        for name in ("near", "far"):
            leds = self.leds(name)[1]
            text += (
                f'[zones.{name}]\nspans = [{{ strip = "desk", start = {leds[0]}, count = {len(leds)} }}]\n'
            )
        for number, supply in enumerate(self.supplies):
            text += f"[supplies.s{number}]\ntargets = {list(supply.targets)}\n"
            text += f"max_ma = {supply.max_ma}\n" if supply.max_ma else ""
            if supply.gpio:
                text += f"gpio = {supply.gpio}\nactive_low = {str(supply.active_low).lower()}\n"
                text += f"settle_ms = {supply.settle_ms}\noff_after_s = {supply.off_after_s}\n"
        return text


class Wired(World):
    """A world that notes in `harm` each write that passes a limit or reaches a chain without power."""

    def __init__(self, circuit, host=None, length=None):
        counts = [(bus, length or circuit.desk.count) for bus in BUSES.values()]
        super().__init__(circuit.toml(), host or host_of("pi4"), counts)
        self.harm, self.pin_errno = [], 0
        self.quick_writers = True
        """Whether the writers get to work between any two turns of the loop, as threads can."""
        self.levels = {}
        """For each pin that has been driven: whether it is high, and since when."""
        self._circuits, self._garbled = {}, set()
        """The last circuit that had each strip; and the strips that have met a slow clock or been dropped."""
        self._wire(circuit)
        for name, bus in BUSES.items():
            self._tap(name, self.buses[bus])

    def __enter__(self):
        world = self

        class Line:
            def __init__(self, device, number, high):
                self.number = number
                self._drive(high)

            def set(self, high):
                if world.pin_errno:
                    raise OSError(world.pin_errno, "Input/output error")
                self._drive(high)

            def _drive(self, high):
                if world.pin_errno == errno.ENODEV:
                    raise OSError(errno.ENODEV, "No such device")
                if world.levels.get(self.number, (None,))[0] != high:
                    world.levels[self.number] = high, world.now
                    world._cut_power()

            def close(self):
                pass

        self._outer.enter_context(patch("ledd.output.gpio.GpioLine", Line))
        return super().__enter__()

    def rewire(self, circuit):
        self._wire(circuit)
        with patch.object(
            self, "quick_writers", False
        ):  # or they would meet the new wiring before ledd knows
            return self.reload(circuit.toml())

    def run_loop(self):
        while self._loop.turn():
            for thread in self.threads * 2 * self.quick_writers:
                thread.step()

    def _wire(self, circuit):
        for name, strip in circuit.strips.items():
            bus = self.buses[BUSES[name]]
            if name not in self._circuits or self._circuits[name].strips[name].chip != strip.chip:
                bus.chain = Chain(_TABLES[strip.chip], len(bus.chain.latched), CHIPS[strip.chip][0])
            self._circuits[name] = circuit
        self.circuit = circuit
        self._garbled |= BUSES.keys() - circuit.strips.keys()

    def closed(self, supply):
        """Return for how long a supply has been switched on; None if it is off."""
        if not supply.gpio:
            return math.inf
        high, since = self.levels.get(supply.gpio, (supply.active_low, 0))
        return self.now - since if high != supply.active_low else None

    def _cut_power(self):
        for supply in self.circuit.supplies:
            for name, leds in map(self.circuit.leds, supply.targets if self.closed(supply) is None else ()):
                chain = self.buses[BUSES[name]].chain
                chain.latched = chain.latched * ~np.isin(range(len(chain.latched)), leds)[:, None]

    def _tap(self, name, bus):
        write = bus.write

        def tapped(data):
            strip = self._circuits[name].strips[name]
            data = bytes(data).translate(_FLIPPED) if strip.invert else bytes(data)
            if any(data) and not self._powered(name):
                self.harm.append(f"data reached {name} without power")
            write(data)
            if any(data):
                slow = bus.slowdown > 1 and strip.chip != "apa102"
                (self._garbled.add if slow else self._garbled.discard)(name)
                self._measure(name)

        bus.write = tapped

    def _powered(self, name):
        circuit = self._circuits[name]
        feeding = [each for each in circuit.supplies if any(circuit.leds(t)[0] == name for t in each.targets)]
        times = [(self.closed(supply), supply.settle_ms / 1000) for supply in feeding]
        return all(on_s is not None and on_s >= settle_s - 1e-6 for on_s, settle_s in times)

    def lit_ma(self, target):
        """What a target draws beyond its dark current. No limit can hold for what ledd cannot know."""
        name, leds = self.circuit.leds(target)
        levels = 0 if name in self._garbled else int(self.buses[BUSES[name]].chain.latched[leds].sum())
        return levels * CHIPS[self.circuit.strips[name].chip][1] / 255

    def limits(self):
        """Yield each limit's targets, and what it allows beyond their dark current."""
        own = [Supply((name,), strip.max_ma) for name, strip in self.circuit.strips.items()]
        for supply in (*own, *self.circuit.supplies):
            if supply.max_ma:
                yield (
                    supply.targets,
                    supply.max_ma - sum(len(self.circuit.leds(t)[1]) for t in supply.targets),
                )

    def _measure(self, name):
        """Another strip may still hold what an older limit allowed. Then this one must add nothing."""
        for targets, allowed_ma in self.limits():
            own_ma = sum(self.lit_ma(target) for target in targets if self.circuit.leds(target)[0] == name)
            if own_ma and (total_ma := sum(map(self.lit_ma, targets))) > allowed_ma + 1e-6:
                self.harm.append(f"{name} took {targets} to {total_ma:.0f} mA, over {allowed_ma}")

    def colors(self, name="desk"):
        return self.buses[BUSES[name]].colors
