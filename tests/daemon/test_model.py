"""Random commands, streams, scenes, fades, reloads, restarts and faults, against docs/lights.md."""

import errno
import os
import pickle

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.rig.lights_model import BLACK, CONFIG_BRIGHTNESS, LEDS, LIGHT, STRIPS, ZONES, LeftOut, Lights
from tests.rig.virtual import World, host_of

RUNS = int(os.environ.get("LEDD_MODEL_RUNS", 15))
pytestmark = pytest.mark.timeout(max(180, 9 * RUNS))

FADE_S = 0.24
GLANCE_S = 0.04
# Writes take time, so the daemon's clock and the model's differ by this much at a timeout.
SLACK_S = 0.02
RECOVERY_S = 32
COLORS = [(240, 0, 0), (0, 200, 40), (80, 120, 160)]
STREAMED, NOTICE = (70, 0, 70), (10, 90, 10)
LEVELS = [0.5, 0.2, 1, 0]
SWITCHES = [{"on": True}, {"on": False}, {"on": True}, {"on": True, "off_after": 2}]
SETTINGS = [
    *({"color": color} for color in COLORS),
    *({"color": color, "brightness": level} for color, level in zip(COLORS, LEVELS, strict=False)),
    *({"brightness": level} for level in LEVELS),
    {"on": True, "brightness": 0.5},
    {"color": (2, 0, 0), "brightness": 0.2},
    {"color": COLORS[0], "off_after": 5},
    {"off_after": 0},
]
FILLS = [*({"color": color} for color in [*COLORS, BLACK]), {"color": COLORS[2], "brightness": 0.4}]

PAUSES = [0.3, 0, 0.1, 0.3, 0, 3]
# Each is a fade, and how long it is watched before the next request.
FADES = [(0, 0), (FADE_S, FADE_S + GLANCE_S), (0, 0), (FADE_S, FADE_S + GLANCE_S), (0, 0), (FADE_S, 0.1)]

pauses = st.sampled_from(PAUSES)
timings = st.sampled_from([(pause, *fade) for pause in PAUSES for fade in FADES])
names = st.sampled_from(["desk", "left", "middle", "desk", "left", "desk", "corner", "shelf"])
priorities = st.sampled_from([200, LIGHT, 150, LIGHT, 200, 50])
timeouts = st.sampled_from([10, None, 2])


def config(short_frames=False):
    text = ""
    for bus, (name, count) in enumerate(STRIPS.items()):
        text += f'[strips.{name}]\nchip = "sk6812"\ndevice = "/dev/spidev{bus}.0"\nrestore = true\n'
        text += f"count = {count}\nbrightness = {CONFIG_BRIGHTNESS[name]}\n"
        text += f"short_frames = {str(short_frames).lower()}\nrefresh_s = 0\n"
    for name, spans in ZONES.items():
        listed = ", ".join('{{ strip = "{}", start = {}, count = {} }}'.format(*span) for span in spans)
        text += f"[zones.{name}]\nspans = [{listed}]\n"
    return text


def is_near(color, other):
    return all(abs(a - b) <= 1 for a, b in zip(color, other, strict=True))


class Fade:
    """Rule 7, from what was shown to any of the colours that the model allows."""

    def __init__(self, before, shown, model, earlier):
        self.last, self.ranges, self.strides = before, {}, {}
        for led, start in shown.items():
            ends = model.colors(led)
            for channel in range(3) if ends and (not earlier or (led, 0) in earlier.ranges) else ():
                levels = [color[channel] for color in (before[led], start, *ends)]
                self.ranges[led, channel] = min(levels), max(levels)
                # Twice the even pace leaves room for the frame rate. An earlier fade may go on at its own.
                stride = 2 * (max(levels) - min(levels)) * GLANCE_S / FADE_S + 2
                self.strides[led, channel] = max(stride, earlier.strides[led, channel] if earlier else 0)

    def check(self, shown):
        for (led, channel), (low, high) in self.ranges.items():
            level, last = shown[led][channel], self.last[led][channel]
            assert low - 1 <= level <= high + 1, f"{led} has left the way between its ends"
            assert abs(level - last) <= self.strides[led, channel], f"{led} has jumped"
        self.last = shown


class Driver:
    """Does each thing to both the daemon and the model."""

    def __init__(self):
        self.world = (
            World(config(), host_of("pi4"), chains=list(enumerate(STRIPS.values()))).__enter__().start()
        )
        self.model = Lights(self.world.now)
        self.fade, self.fade_ends, self.fade_dims = None, 0, False

    def close(self):
        self.world.bus.errno = 0
        self.world.__exit__()

    @property
    def shown(self):
        chains = zip(STRIPS, self.world.buses.values(), strict=True)
        return {(strip, index): color for strip, bus in chains for index, color in enumerate(bus.colors)}

    @property
    def is_fading(self):
        return self.world.now < self.fade_ends

    def wait(self, seconds):
        end = self.world.now + seconds
        while self.fade and self.is_fading and self.world.now < end:
            self.world.wait(min(GLANCE_S, end - self.world.now))
            if self.model.next_change < self.world.now + SLACK_S:
                self.fade = None
            else:
                self.fade.check(self.shown)
        self.model.wait_until(self.world.wait(max(0, end - self.world.now)).now)
        while self.model.next_change < self.world.now + SLACK_S:
            self.fade = None
            self.model.wait_until(self.world.wait(2 * SLACK_S).now)

    def expect(self, change):
        """Change the model, unless it leaves this case out."""
        model = pickle.loads(pickle.dumps(self.model))  # a deep copy, in less time
        try:
            change(model)
        except LeftOut:
            return False
        self.model = model
        return True

    def send(self, change, op, payload=b"", fade=0, **fields):
        was, before, earlier = self.model, self.shown, self.fade if self.is_fading else None
        if not self.expect(change):
            return
        reply = self.world.ask(op, payload, **fields, **({"fade": fade} if fade else {}))
        causes = {"bus_failed": self.world.bus.errno, "clock_unsafe": self.world.bus.slowdown > 1}
        assert reply["ok"] or causes.get(reply["error"]["code"]), reply
        self.fade = None
        if not fade:
            if self.is_fading:
                # A fade can start again with a command that it counts as one with.
                self.fade_ends = self.world.now + FADE_S + GLANCE_S
            return
        dims = (was.brightness, was.shares) != (self.model.brightness, self.model.shares)
        # Fades that start at different times keep their own pace, so dimming can bend the other.
        is_straight = not self.is_fading or (earlier and not dims and not self.fade_dims)
        # OPEN: how a hidden stream that fades back in mixes with the light that fades beneath it.
        if is_straight and was.forced_off <= self.model.forced_off:
            self.fade = Fade(before, self.shown, self.model, earlier)
            self.fade.check(self.shown)
        self.fade_ends, self.fade_dims = self.world.now + fade + GLANCE_S, dims

    def command(self, op, target, fade=0, **fields):
        # OPEN: whether a sleep timer takes the fade of the request that set it.
        fade = 0 if fields.get("off_after") else fade
        self.send(lambda model: model.command(op, target, **fields), op, fade=fade, target=target, **fields)

    def frame(self, target, priority, timeout, offset=0):
        colors = [STREAMED] * (len(LEDS[target]) - offset)
        fields = {"target": target, "priority": priority, "timeout": timeout, "offset": offset}
        payload = b"".join(map(bytes, colors))
        self.send(lambda model: model.frame(colors=colors, **fields), "frame", payload, **fields)

    def notify(self, target, priority, timeout):
        fields = {"target": target, "color": NOTICE, "priority": priority, "timeout": timeout}
        self.send(lambda model: model.notify(**fields), "fill", **fields)

    def release(self, target, priority, fade=0):
        fields = {"target": target, "priority": priority}
        self.send(lambda model: model.release(**fields), "release", fade=fade, **fields)

    def save_scene(self):
        self.send(Lights.save_scene, "scene", action="save", name="evening")

    def apply_scene(self, fade=0):
        self.send(Lights.apply_scene, "scene", fade=fade, action="apply", name="evening")

    def restart(self):
        if self.expect(Lights.restart):
            self.world.restart()
            self.fade, self.fade_ends = None, 0

    def compare(self):
        self.wait(0.003)
        if self.is_fading:
            return
        shown = self.shown
        for led, color in shown.items():
            allowed = self.model.colors(led)
            assert not allowed or any(is_near(color, each) for each in allowed), (led, color, allowed)
        for name, target in self.world.status()["targets"].items():
            is_on = target["light"]["on"]
            assert is_on in self.model.may_be_on(name), name
            if is_on and self.model.is_uncovered(name):
                assert any(shown[led] != BLACK for led in LEDS[name]), f"{name} is on, but gives no light"


class House(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.driver = Driver()
        self.world, self.streams, self.has_failed = self.driver.world, [], False

    def teardown(self):
        self.driver.close()
        assert all(bus.dark for bus in self.world.buses.values())

    def do(self, timing, action, *args, **fields):
        pause, fade, watch = timing
        self.driver.wait(pause)
        action(*args, fade=fade, **fields)
        self.driver.wait(watch)

    @rule(timing=timings, name=names, fields=st.sampled_from(SWITCHES))
    def switch(self, timing, name, fields):
        self.do(timing, self.driver.command, "light", name, **fields)

    @rule(timing=timings, name=names, fields=st.sampled_from(SETTINGS))
    def set_a_light(self, timing, name, fields):
        self.do(timing, self.driver.command, "light", name, **fields)

    @rule(pause=pauses, name=names)
    def force_off(self, pause, name):
        self.driver.wait(pause)
        self.driver.command("light", name, on=False, force=True)

    @rule(timing=timings, name=names, fields=st.sampled_from(FILLS))
    def fill(self, timing, name, fields):
        self.do(timing, self.driver.command, "fill", name, **fields)

    @rule(timing=timings, name=names, value=st.sampled_from(LEVELS))
    def dim(self, timing, name, value):
        self.do(timing, self.driver.command, "brightness", name, value=value)

    @rule(timing=timings, name=names, priority=priorities)
    def release(self, timing, name, priority):
        self.do(timing, self.driver.release, name, priority)

    @rule(name=names, priority=priorities, timeout=timeouts, offset=st.sampled_from([0, 0, 0, 1]))
    def stream(self, name, priority, timeout, offset):
        self.streams = [*self.streams[-1:], (name, priority, timeout, offset)]
        self.driver.frame(*self.streams[-1])

    @precondition(lambda self: self.streams)
    @rule(pause=pauses)
    def go_on_streaming(self, pause):
        self.driver.wait(pause)
        for stream in self.streams:
            self.driver.frame(*stream)

    @rule(name=names, priority=priorities, timeout=timeouts)
    def notify(self, name, priority, timeout):
        self.driver.notify(name, priority, timeout or (5 if priority == LIGHT else None))

    @rule(timing=timings, save=st.sampled_from([False, False, True]))
    def use_a_scene(self, timing, save):
        if save or not self.driver.model.scene:
            self.driver.save_scene()
        else:
            self.do(timing, self.driver.apply_scene)

    @rule(pause=pauses)
    def restart(self, pause):
        self.driver.wait(pause)
        self.driver.restart()

    @rule(pause=pauses, text=st.sampled_from([config(), config(short_frames=True), None]))
    def reload(self, pause, text):
        self.driver.wait(pause)
        if text:
            self.world.reload(text)
        else:
            good, self.world.config = self.world.config, "[strips.desk]\ncount = 1"
            assert self.world.refusal("reload")["code"] == "bad_config"
            self.world.config = good

    # Recovery outlasts every stream and timer, so one fault is enough for a run.
    @precondition(lambda self: not self.has_failed)
    @rule(fault=st.sampled_from([{"errno": errno.EIO}, {"slowdown": 2.5}]), color=st.sampled_from(COLORS))
    def set_a_color_during_a_fault(self, fault, color):
        self.has_failed, bus = True, self.world.bus
        self.driver.wait(FADE_S + GLANCE_S)
        vars(bus).update(fault)
        self.driver.command("light", "desk", color=color)
        bus.errno, bus.slowdown = 0, 1
        self.driver.wait(RECOVERY_S)

    @invariant()
    def the_daemon_does_what_the_model_does(self):
        self.driver.compare()


TestHouse = House.TestCase
TestHouse.settings = settings(
    max_examples=RUNS,
    stateful_step_count=50,
    # Shrinking takes minutes.
    phases=[Phase.generate],
)
