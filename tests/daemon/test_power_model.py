"""Random pictures, faults and rewiring, against the rules of supplies and relays in docs/installations.md."""

import errno
import os
from dataclasses import replace

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.rig.dies import decoded, lightness, luminance
from tests.rig.wiring import BUSES, CHIPS, Circuit, Strip, Supply, Wired

LENGTH = 8
# The longest that a fault's effects last: a hold after a clock that swings, and then a relay's times.
RECOVERY_S = 36
CALM_S = 5
SCREEN, EVEN, CEILING = 'colors = "screen"', 'dimming = "even"', "max_brightness = 0.6"
LIGHT_KEYS = [(SCREEN,), (EVEN,), (CEILING,), (SCREEN, EVEN), (SCREEN, EVEN, CEILING)]
pauses = st.sampled_from([0, 0.05, 0.5, 3, CALM_S + 1])


@st.composite
def strips(draw):
    chip = draw(st.sampled_from(list(CHIPS)))
    single_wire = chip != "apa102"
    more = draw(st.sampled_from(["", "refresh_s = 0", "short_frames = true" * single_wire]))
    keys = draw(st.sampled_from([(), (), *LIGHT_KEYS]))
    invert = single_wire and draw(st.booleans())
    return Strip(
        chip,
        draw(st.sampled_from([8, 6])),
        draw(st.sampled_from([None, None, 200])),
        invert,
        "\n".join((more, *keys)),
    )


FEEDS = [
    [],
    [("desk",)],
    [("far",)],
    [("desk", "shelf")],
    [("near",), ("far",)],
    [("desk",), ("shelf",)],
    [("far", "shelf")],
    [("near", "shelf"), ("far",)],
]


@st.composite
def supplies(draw):
    found = []
    for targets, gpio in zip(draw(st.sampled_from(FEEDS)), draw(st.permutations([17, 22])), strict=False):
        max_ma, relay = draw(st.sampled_from([(None, True), (100, True), (300, True), (100, False)]))
        times = draw(st.sampled_from([0, 200, 1000])), draw(st.sampled_from([0, 2]))
        found.append(Supply(targets, max_ma, gpio if relay else None, draw(st.booleans()), *times))
    return found


def without_shelf(circuit):
    kept = (replace(each, targets=tuple(set(each.targets) - {"shelf"})) for each in circuit.supplies)
    return Circuit(circuit.desk, None, [each for each in kept if each.targets])


class Installation(RuleBasedStateMachine):
    @initialize(
        desk=strips(), shelf=strips(), supplies=supplies(), left_lit=st.booleans(), quick=st.booleans()
    )
    def start(self, desk, shelf, supplies, left_lit, quick):
        self.whole = Circuit(desk, shelf, supplies)
        self.world = Wired(self.whole, length=LENGTH).__enter__()
        self.world.quick_writers = quick
        self.fills, self.gain = {}, 1
        """The level of each target's grey, oldest first; and the desk's brightness."""
        self.stranded = set()
        """The strips that may have LEDs which ledd lit, and then lost sight of during a fault."""
        if left_lit and desk.count == LENGTH and not any(each.max_ma for each in supplies):
            self.world.bus.light_up()
        self.calm_at = self.world.start().now + CALM_S

    def teardown(self):
        if hasattr(self, "world"):
            try:
                self.end_all_faults()
                self.nothing_is_harmed_and_the_picture_shows()
            finally:
                self.world.__exit__()
            assert self.world.harm == []
            assert all(self.world.closed(each) is None for each in self.world.circuit.supplies if each.gpio)
            assert self.world.bus.dark or "desk" in self.stranded

    @property
    def faulty(self):
        return self.world.pin_errno or any(bus.errno or bus.slowdown > 1 for bus in self.world.buses.values())

    def after(self, pause, calm_s=CALM_S):
        self.calm_at = max(self.calm_at, self.world.now + calm_s)
        self.world.wait(pause)

    @rule(
        target_=st.sampled_from(["desk", "near", "far", "shelf"]),
        level=st.sampled_from([0, 0, 1, 40, 255]),
        fade=st.sampled_from([None, 0.5]),
        pause=pauses,
    )
    def fill(self, target_, level, fade, pause):
        if target_ != "shelf" or self.world.circuit.shelf:
            self.fills.pop(target_, None)
            self.fills[target_] = level
            self.world.peer.send(op="fill", target=target_, color=[level] * 3, fade=fade)
            self.after(pause)

    @rule(gain=st.sampled_from([0.2, 1]), pause=pauses)
    def dim(self, gain, pause):
        self.gain = gain
        self.world.peer.send(op="brightness", target="desk", value=gain)
        self.after(pause)

    def rewire(self, pause, shelf=None, **changes):
        self.whole = replace(self.whole, **changes)
        shelf = bool(self.world.circuit.shelf) if shelf is None else shelf
        if not shelf:
            self.fills.pop("shelf", None)
            self.stranded.add("shelf")
        self.world.pin_errno = 0  # a relay that could not be opened is beyond ledd once it is rewired
        self.world.wait().rewire(self.whole if shelf else without_shelf(self.whole))
        self.after(pause)

    @rule(supplies=supplies(), pause=pauses)
    def change_the_supplies(self, supplies, pause):
        self.rewire(pause, supplies=supplies)

    @rule(desk=strips(), pause=pauses)
    def change_the_desk(self, desk, pause):
        if desk.count < self.whole.desk.count and self.whole.supplies:
            self.stranded.add("desk")  # the config no longer says which supply the dropped LEDs are on
        self.rewire(pause, desk=desk)

    @rule(pause=pauses)
    def add_or_remove_the_shelf(self, pause):
        self.rewire(pause, shelf=not self.world.circuit.shelf)

    @rule(bus=st.sampled_from([0, 1]), pause=pauses)
    def break_or_mend_a_bus(self, bus, pause):
        self.world.buses[bus].errno ^= errno.EIO
        self.after(pause, 2 + CALM_S)

    @rule(pause=pauses)
    def lower_or_restore_the_clock(self, pause):
        for bus in self.world.buses.values():
            bus.slowdown = 1 if bus.slowdown > 1 else 2.5
        self.after(pause, RECOVERY_S)

    @rule(pause=pauses)
    def break_or_mend_the_pins(self, pause):
        self.world.pin_errno ^= errno.EIO
        self.after(pause)

    @rule()
    def end_all_faults(self):
        self.world.pin_errno = 0
        for bus in self.world.buses.values():
            bus.errno, bus.slowdown = 0, 1
        self.after(RECOVERY_S + 1, RECOVERY_S)

    def picture(self, name, dimmed=True):
        """Return each LED's red level, if no limit acts."""
        levels, keys = [0] * self.world.circuit.strips[name].count, self.world.circuit.strips[name].more
        gain = self.gain if name == "desk" and dimmed else 1
        for target, level in self.fills.items():
            top = (255 * decoded(level) if SCREEN in keys else level) * (0.6 if CEILING in keys else 1)
            share = gain
            if EVEN in keys:
                # A screen's white has 40% of blue, which rounds to level 1 only once red is at 2.
                least = lightness(1 / max(1, top / 2 if SCREEN in keys else top))
                share = luminance(least + (100 - least) * gain)
            strip, leds = self.world.circuit.leds(target)
            for led in leds if strip == name else ():
                levels[led] = round(top * share)
        return levels

    def wanted_ma(self, target):
        name, leds = self.world.circuit.leds(target)
        # Even dimming makes room for the picture at full brightness.
        dimmed = not any(EVEN in strip.more for strip in self.world.circuit.strips.values())
        channel_ma = CHIPS[self.world.circuit.strips[name].chip][1]
        return sum(self.picture(name, dimmed)[led] for led in leds) * 3 * channel_ma / 255

    @invariant()
    def nothing_is_harmed_and_the_picture_shows(self):
        world = self.world
        assert world.harm == []
        if self.faulty or world.now < self.calm_at:
            return
        over = [targets for targets, allowed in world.limits() if sum(map(self.wanted_ma, targets)) > allowed]
        limited = {world.circuit.leds(target)[0] for targets in over for target in targets}
        for name in world.circuit.strips:
            wanted, shown = self.picture(name), world.colors(name)
            assert world.strip(name)["health"] == "ok"
            assert name in self.stranded or not world.buses[BUSES[name]].chain.latched[len(wanted) :].any()
            for level, led in zip(wanted, shown, strict=False):
                assert max(led) <= level
                greys = led[:1] if SCREEN in world.circuit.strips[name].more else led
                assert min(greys) == level or name in limited
                assert min(greys) > 0 or level < 40
        for supply in world.circuit.supplies:
            lit = any(any(self.picture(world.circuit.leds(target)[0])) for target in supply.targets)
            assert not supply.gpio or (world.closed(supply) is not None) == lit


TestInstallation = Installation.TestCase
TestInstallation.settings = settings(
    max_examples=int(os.environ.get("LEDD_MODEL_RUNS", 40)), stateful_step_count=25
)
