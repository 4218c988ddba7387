"""A slow clock gives a dark strip, never a white one."""

import random
import re

import pytest

from tests.rig.daemon import BLACK, BLUE, RED, WHITE
from tests.rig.datasheets import bit_string
from tests.rig.virtual import host_of

T0H_LIMIT_NS, LEAST_PERIOD_NS, RESET_US = 380, 1100, 280  # the WS2812B's sheets
FALLS = [("pi4", 500 / 200), ("pi3", 400 / 250), ("zero", 400 / 250)]


@pytest.fixture
def pi(make_world):
    def make(board="pi4", count=60, more="", **host):
        config = f'[strips.desk]\nchip = "ws2812b"\ncount = {count}\n{more}'
        return make_world(config, host_of(board, **host), [(0, count)], "ws2812b")

    return make


def longest_high_ns(transfer):
    return max(map(len, re.findall("1+", bit_string(transfer.data)))) * 1e9 / transfer.clock_hz


def never_white(bus):
    return all(WHITE not in colors for colors in bus.history)


@pytest.mark.parametrize(("board", "fall"), FALLS)
@pytest.mark.parametrize("fallen", [False, True])
def test_an_unpinned_clock_holds_the_strip_from_the_start(pi, board, fall, fallen):
    world = pi(board, more='max_ma = 500\non_start = "red"', boot="")
    world.bus.slowdown = fall if fallen else 1
    world.bus.light_up()
    world.start().wait(3)
    error = world.refusal("fill", color="blue")
    assert (error["code"], "doctor --fix" in error["message"]) == ("clock_unsafe", True)
    desk = world.strip()
    assert (desk["health"], desk["estimate_ma"], "core_freq=" in desk["problem"]) == ("held", 60, True)
    world.stop()
    assert world.bus.history == [[BLACK] * 60] * len(world.bus.frames) != []
    assert max(map(longest_high_ns, world.bus.frames)) * (1 if fallen else fall) < T0H_LIMIT_NS


def test_the_safe_black_leaves_the_chips_their_time_at_the_full_clock(pi):
    (transfer,) = pi(boot="").start().bus.frames
    line, bit_ns = bit_string(transfer.data), 1e9 / transfer.clock_hz
    assert min(map(len, re.findall("10+(?=1)", line))) * bit_ns >= LEAST_PERIOD_NS
    assert min(line.index("1"), line[::-1].index("1")) * bit_ns >= 1000 * RESET_US


def test_a_safe_black_that_does_not_fit_in_bufsiz_waits_for_the_slow_clock_that_it_needs(pi):
    world = pi(count=300, more="refresh_s = 0", boot="", bufsiz=4096)
    world.bus.light_up()
    assert world.start().wait(2).bus.frames == []
    world.bus.slowdown = 2.5
    world.wait(1)
    assert world.bus.history == [[BLACK] * 300]
    assert longest_high_ns(world.bus.frames[0]) < T0H_LIMIT_NS


@pytest.mark.parametrize("boot", [False, "[gpio4=1]\ncore_freq_min=500", "enable_uart=1"])
def test_a_clock_that_is_not_known_to_be_unpinned_is_judged_by_measurement(pi, boot):
    world = pi(boot=boot).start()
    world.fill("red")
    assert (world.shown, world.strip()["health"]) == ([RED] * 60, "ok")
    world.bus.slowdown = 2.5
    assert (world.wait(1.2).bus.dark, world.strip()["health"]) == (True, "held")


@pytest.mark.parametrize(("board", "fall"), [*FALLS, ("generic", 2.5), ("pi4", 500 / 333), ("pi4", 5)])
@pytest.mark.parametrize("count", [1, 60, 5000])
def test_a_clock_that_falls_while_idle_darkens_without_a_flash_and_the_picture_comes_back(
    pi, board, fall, count
):
    world = pi(board, count).start()
    world.fill("red")
    world.bus.slowdown = fall
    world.wait(1.5)
    assert (world.bus.dark, world.strip()["health"]) == (True, "held")
    assert longest_high_ns(world.bus.frames[-1]) < T0H_LIMIT_NS
    assert world.refusal("fill", color="blue")["code"] == "clock_unsafe"
    world.bus.slowdown = 1
    assert (world.wait(1.5).shown, world.strip()["health"]) == ([BLUE] * count, "ok")
    assert never_white(world.bus)


@pytest.mark.parametrize("count", [1, 60, 300])
@pytest.mark.parametrize("more", ["", "refresh_s = 0", "short_frames = true"])
def test_a_clock_that_falls_under_a_stream_is_confirmed_and_darkened_at_once(pi, count, more):
    world = pi(count=count, more=more, bufsiz=4096).start()
    world.wait(0.2).fill("red")
    world.bus.slowdown, fell_at = 2.5, world.now
    assert world.refusal("fill", color="blue")["code"] == "clock_unsafe"
    assert world.bus.dark
    assert world.bus.frames[-1].start_s - fell_at < 0.1


def test_a_clock_that_dips_for_one_write_gets_the_frame_again(pi):
    world = pi(more="refresh_s = 0").start()
    dips = iter([2.5])
    world.bus.before_write = lambda data: setattr(world.bus, "slowdown", next(dips, 1))
    world.fill("red")
    assert (world.shown, world.wait(0.1).shown) == ([WHITE] * 60, [RED] * 60)


def test_a_clock_that_swings_keeps_the_strip_dark_instead_of_strobing(pi):
    world = pi(boot=False).start()
    world.fill("red")
    for swing in range(60):
        world.bus.slowdown = 1 if swing % 2 else 2.5
        world.wait(2)
    lit_at = [
        each.start_s
        for each, colors in zip(world.bus.frames, world.bus.history, strict=True)
        if RED in colors
    ]
    assert max(lit_at) < world.now - 100


def test_a_clock_that_is_slow_before_the_start_gets_no_picture(pi):
    world = pi(more='on_start = "red"')
    world.bus.slowdown = 2.5
    assert "cool the Pi" in world.start().strip()["problem"]
    assert world.bus.history == [[BLACK] * 60]


@pytest.mark.parametrize("more", ["", 'on_exit = "keep"', "allow_out_of_spec = true"])
@pytest.mark.parametrize("count", [60, 300])
@pytest.mark.parametrize("during_the_last_frame", [False, True])
def test_stopping_ends_in_black_though_the_clock_has_just_fallen(pi, more, count, during_the_last_frame):
    world = pi(count=count, more=more, bufsiz=4096).start()
    world.fill("red")

    def fall(data):
        if any(data) or not during_the_last_frame:
            world.bus.slowdown = 2.5

    world.bus.before_write = fall
    world.stop()
    assert world.bus.dark


def test_stopping_on_a_healthy_clock_stays_in_spec(pi):
    world = pi().start()
    world.fill("red")
    world.stop()
    assert (world.bus.dark, world.bus.violations) == (True, [])


def test_a_strip_that_a_reload_drops_or_shortens_goes_dark_on_a_slow_clock(pi):
    world = pi().start()
    world.fill("red")
    world.bus.slowdown = 2.5
    world.reload(world.config.replace("60", "10"))
    assert world.bus.dark


def test_allow_out_of_spec_lifts_the_hold_and_removing_it_darkens(pi):
    world = pi(count=300, more="allow_out_of_spec = true", boot="", bufsiz=4096).start()
    world.fill("red")
    assert world.shown == [RED] * 300
    assert "held dark" in world.reload(world.config.replace("true", "false"))[0]
    assert world.bus.dark
    assert "turn white" in world.reload(world.config.replace("false", "true"))[0]
    assert world.shown == [RED] * 300
    world.bus.slowdown = 2.5
    assert world.wait(6).strip()["health"] == "degraded"


def test_a_simulated_strip_is_never_held(make_world):
    world = make_world('[strips.desk]\nchip = "sk6812"\ncount = 4\ndevice = "sim"', host_of("pi4", ""))
    assert world.start().strip()["health"] == "ok"


def test_a_held_strip_shows_black_to_its_watchers_and_outlasts_a_bus_fault(pi):
    world = pi().start()
    world.fill("red")
    world.do("watch")
    world.bus.slowdown, world.bus.errno = 2.5, 5
    assert world.wait(2).strip()["health"] == "failed"
    world.bus.errno = 0
    assert world.wait(3).strip()["health"] == "held"
    assert (world.peer.messages[-1]["data"], world.bus.dark, never_white(world.bus)) == (
        bytes(180),
        True,
        True,
    )


@pytest.mark.parametrize(("stretch", "known"), [(1.125, False), (1.125, True), (1.4, True)])
def test_a_bus_that_only_lacks_dma_is_never_held(pi, stretch, known):
    world = pi(count=300, buses_without_dma=frozenset([0] if known else []))
    world.bus.stretch = stretch
    world.start().fill("red")
    assert (world.wait(8).shown, world.strip()["health"]) == ([RED] * 300, "degraded")
    world.bus.slowdown = 2.5
    assert world.wait(2).bus.dark


DELAYS = {
    "a slow CPU": lambda world, rng: 0.002,
    "a crowded CPU": lambda world, rng: rng.uniform(0, 0.012),
    "waking on a tick": lambda world, rng: -world.now % 0.004,
    "time slices": lambda world, rng: rng.choice([0, 0.003, 0.006, 0.012]),
    "a stall": lambda world, rng: 0.5,
}


@pytest.mark.parametrize("kind", DELAYS)
def test_late_wake_ups_never_cause_a_hold(pi, kind):
    world, rng = pi(count=8), random.Random(1)
    world.bus.delay_s = lambda: DELAYS[kind](world, rng)
    world.start()
    for level in range(150):
        world.fill([level, 0, 0])
        world.wait(rng.choice([0, 0, 0.3]))
    assert (world.shown, world.bus.violations) == ([(149, 0, 0)] * 8, [])


def test_a_slow_clock_is_found_on_a_slow_cpu_too(pi):
    world, rng = pi("zero"), random.Random(1)
    world.bus.delay_s = lambda: rng.uniform(0.0008, 0.0012)
    world.start().fill("red")
    world.bus.slowdown = 1.6
    assert world.wait(1.5).bus.dark
    world.bus.slowdown = 1
    assert world.wait(1.5).shown == [RED] * 60
