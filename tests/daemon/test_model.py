"""Random requests, timeouts, reloads, restarts and faults, against a small model of the documented rules."""

import errno
import math
from fractions import Fraction

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.rig.canvas import zone
from tests.rig.virtual import World, host_of

CHAIN = 8
targets = st.sampled_from(["desk", "left", "middle"])
priorities = st.sampled_from([50, 100, 200])
timeouts = st.sampled_from([None, None, 3, 10])
reds = st.sampled_from([0, 40, 120, 240])


class Model:
    """docs/picture.md for the red channel. A layer maps each pixel to its level and the time when it goes."""

    def __init__(self, count):
        self.layers, self.saved, self.dimmers = {}, {}, dict.fromkeys(["desk", "left", "middle"], 1)
        self.resize(count)

    def resize(self, count):
        self.count = count
        self.leds = {"desk": range(count), "left": range(2), "middle": range(1, count - 1)}
        for (target, _), pixels in self.layers.items():
            size = len(self.leds[target])
            for pixel in [pixel for pixel in pixels if pixel != "all" and pixel >= size]:
                del pixels[pixel]

    def draw(self, target, priority, levels, ends_at, now):
        """`levels` maps each pixel, or "all", to its level."""
        old = {
            pixel: value for pixel, value in self.layers.pop((target, priority), {}).items() if value[1] > now
        }
        if "all" in levels:
            old = {}
        elif "all" in old:
            old = dict.fromkeys(range(len(self.leds[target])), old["all"])
        self.layers[target, priority] = {
            pixel: (level, ends_at) for pixel, level in ({p: v[0] for p, v in old.items()} | levels).items()
        }
        if ends_at < math.inf and priority != 100:
            self.saved.pop((target, priority), None)
        elif ends_at == math.inf and "all" in levels:
            self.saved.pop((target, priority), None)
            self.saved[target, priority] = levels["all"]

    def release(self, target, priority):
        self.layers.pop((target, priority), None)
        self.saved.pop((target, priority), None)

    def restart(self):
        self.layers = {key: {"all": (level, math.inf)} for key, level in self.saved.items()}

    def chain(self, now):
        shown = [0] * CHAIN
        for (target, _), pixels in sorted(self.layers.items(), key=lambda item: item[0][1]):
            for pixel, led in enumerate(self.leds[target]):
                level, ends_at = pixels.get(pixel) or pixels.get("all") or (0, 0)
                if ends_at > now:
                    shown[led] = level
        for target, dimmer in self.dimmers.items():
            for led in self.leds[target]:
                shown[led] *= dimmer
        return [(int(level), 0, 0) for level in shown]


class Daemon(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.model = Model(6)
        self.world = World(self.config(6, False), host_of("pi4"), [(0, CHAIN)]).__enter__().start()
        self.bus = self.world.bus

    def teardown(self):
        self.bus.errno = 0
        self.world.__exit__()
        assert self.bus.dark

    @staticmethod
    def config(count, short_frames):
        desk = (
            f'[strips.desk]\nchip = "sk6812"\ncount = {count}\nshort_frames = {str(short_frames).lower()}\n'
        )
        return desk + "restore = true\n" + zone("left", 0, 2) + zone("middle", 1, count - 2)

    def ask(self, op, payload=b"", **fields):
        reply = self.world.ask(op, payload, **fields)
        causes = {"bus_failed": self.bus.errno, "clock_unsafe": self.bus.slowdown > 1 or self.bus.errno}
        assert reply["ok"] or causes[reply["error"]["code"]]

    @rule(target_=targets, priority=priorities, red=reds, timeout=timeouts)
    def fill(self, target_, priority, red, timeout):
        now = self.world.now
        self.model.draw(target_, priority, {"all": red}, now + (timeout or math.inf), now)
        self.ask("fill", target=target_, priority=priority, color=[red, 0, 0], timeout=timeout)

    @rule(
        target_=targets,
        priority=priorities,
        offset=st.integers(0, 5),
        levels=st.lists(reds, min_size=1, max_size=3),
        timeout=timeouts,
    )
    def frame(self, target_, priority, offset, levels, timeout):
        data, now = b"".join(bytes([red, 0, 0]) for red in levels), self.world.now
        fields = {"target": target_, "priority": priority, "offset": offset, "timeout": timeout}
        if offset + len(levels) > len(self.model.leds[target_]):
            assert self.world.refusal("frame", data, **fields)["code"] == "out_of_range"
        else:
            self.model.draw(
                target_, priority, dict(enumerate(levels, offset)), now + (timeout or math.inf), now
            )
            self.ask("frame", data, **fields)

    @rule(target_=targets, priority=priorities)
    def release(self, target_, priority):
        self.model.release(target_, priority)
        self.ask("release", target=target_, priority=priority)

    @rule(target_=targets, value=st.sampled_from([0, 0.5, 1]))
    def dim(self, target_, value):
        self.model.dimmers[target_] = Fraction(value)
        self.ask("brightness", target=target_, value=value)

    @rule(seconds=st.sampled_from([0.7, 4.3]))
    def wait(self, seconds):
        self.world.wait(seconds)

    @rule(count=st.integers(3, CHAIN), short_frames=st.booleans())
    def reload(self, count, short_frames):
        self.model.resize(count)
        self.world.reload(self.config(count, short_frames))

    @rule()
    def reload_a_bad_config(self):
        good, self.world.config = self.world.config, "[strips.desk]\ncount = 1"
        assert self.world.refusal("reload")["code"] == "bad_config"
        self.world.config = good

    @precondition(lambda self: not self.bus.errno)
    @rule()
    def restart(self):
        self.model.restart()
        self.world.restart()

    @rule()
    def break_or_mend_the_bus(self):
        self.bus.errno = 0 if self.bus.errno else errno.EIO
        self.world.wait(0 if self.bus.errno else 32)

    @rule()
    def lower_or_restore_the_clock(self):
        self.bus.slowdown = 1 if self.bus.slowdown > 1 else 2.5
        self.world.wait(1.2 if self.bus.slowdown > 1 else 32)

    @invariant()
    def the_chain_holds_what_the_model_does(self):
        now = self.world.wait(0.01).now
        if not self.bus.errno:
            # Within a few milliseconds of a timeout, either side of it is right.
            expected = [self.model.chain(now), self.model.chain(now - 0.01)]
            assert self.bus.dark if self.bus.slowdown > 1 else self.bus.colors in expected


TestDaemon = Daemon.TestCase
TestDaemon.settings = settings(max_examples=40, stateful_step_count=30)
