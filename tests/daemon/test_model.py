"""Random requests, timeouts, reloads, restarts and faults, against a small model of the documented rules."""

import errno
import math
import os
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
        self.hidden, self.absolute, self.scene = {}, set(), None
        self.resize(count)

    def resize(self, count):
        self.wider = "middle" if count - 2 > 2 else "left"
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
        self.layers[target, priority] = old | {pixel: (level, ends_at) for pixel, level in levels.items()}
        if all(ends < math.inf for _, ends in self.layers[target, priority].values()) and priority != 100:
            self.saved.pop((target, priority), None)
        elif ends_at == math.inf and "all" in levels:
            self.saved.pop((target, priority), None)
            self.saved[target, priority] = levels["all"]
        if "all" in levels or not old:
            self.hidden.pop((target, priority), None)

    def light(self, target, red, force, now):
        """Turn a light on in a colour, or with 0 off."""
        self.draw(target, 100, {"all": red}, math.inf, now)
        inside = {name for name, leds in self.leds.items() if set(leds) <= set(self.leds[target])}
        for other, priority in self.layers:
            if red:
                self.hidden[other, priority] = self.hidden.get((other, priority), set()) - inside
            elif force and priority > 100 and set(self.leds[other]) & set(self.leds[target]):
                self.hidden[other, priority] = self.hidden.get((other, priority), set()) | {target}

    def dim(self, target, level, absolute=False):
        if target == "desk":
            for name in self.absolute:
                strip, zone = self.dimmers["desk"], self.dimmers[name]
                self.dimmers[name] = zone / strip if zone < strip else 1
            self.absolute = set()
        elif target == self.wider and (other := ({"left", "middle"} - {target}).pop()) in self.absolute:
            strip, zone = self.dimmers["desk"], self.dimmers[other]
            self.dimmers[other] = zone / strip if zone < strip else 1
            self.absolute.discard(other)
        self.dimmers[target] = level
        self.absolute = (
            self.absolute | {target} if absolute and target != "desk" else self.absolute - {target}
        )

    def save_scene(self):
        """Return whether the picture is one that the model can save: colours alone, up to priority 100."""
        low = [(key, pixels) for key, pixels in self.layers.items() if key[1] <= 100]
        if not all("all" in pixels and pixels["all"][1] == math.inf for _, pixels in low):
            return False
        colors = [("desk", 0)] + [
            (key[0], pixels["all"][0]) for key, pixels in sorted(low, key=lambda item: item[0][1])
        ]
        self.scene = colors, dict(self.dimmers), set(self.absolute)
        return True

    def apply_scene(self, now):
        colors, dimmers, absolute = self.scene
        self.dimmers, self.absolute = dict(dimmers), set(absolute)
        for target, red in colors:
            self.draw(target, 100, {"all": red}, math.inf, now)

    def release(self, target, priority):
        self.layers.pop((target, priority), None)
        self.saved.pop((target, priority), None)

    def restart(self):
        self.hidden = {}
        self.layers = {key: {"all": (level, math.inf)} for key, level in self.saved.items()}

    def chain(self, now):
        shown = [0] * CHAIN
        for (target, priority), pixels in sorted(self.layers.items(), key=lambda item: item[0][1]):
            hidden = {led for name in self.hidden.get((target, priority), ()) for led in self.leds[name]}
            for pixel, led in enumerate(self.leds[target]):
                level, ends_at = pixels.get(pixel) or pixels.get("all") or (0, 0)
                if ends_at > now and led not in hidden:
                    shown[led] = level
        gains = [1] * CHAIN
        for target in sorted(self.leds, key=lambda name: (name != "desk", name != self.wider)):
            for led in self.leds[target]:
                gains[led] = self.dimmers[target] * (1 if target in self.absolute else gains[led])
        return [(int(level * gain), 0, 0) for level, gain in zip(shown, gains, strict=True)]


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
        self.model.dim(target_, Fraction(value))
        self.ask("brightness", target=target_, value=value)

    @rule(target_=targets, red=reds, force=st.booleans(), brightness=st.sampled_from([0.5, 1]))
    def light(self, target_, red, force, brightness):
        # Long enough after the last for a stream to have ended, and for the two not to count as one.
        self.model.light(target_, red, force, self.world.wait(2.6).now)
        if red:
            self.model.dim(target_, Fraction(brightness), absolute=True)
        fields = {"color": [red, 0, 0], "brightness": brightness} if red else {"on": False, "force": force}
        self.ask("light", target=target_, **fields)

    @rule()
    def save_scene(self):
        if self.model.save_scene():
            self.world.do("scene", action="save", name="one")

    @precondition(lambda self: self.model.scene)
    @rule()
    def apply_scene(self):
        self.model.apply_scene(self.world.now)
        self.ask("scene", action="apply", name="one")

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
TestDaemon.settings = settings(
    max_examples=int(os.environ.get("LEDD_MODEL_RUNS", 40)), stateful_step_count=40
)
