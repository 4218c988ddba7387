"""How often ledd draws by itself."""

from itertools import pairwise

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLUE, DESK, GREEN, RED

QUIET = DESK + "refresh_s = 0\n"


def frames_in(world, seconds):
    seen = len(world.bus.history)
    return world.wait(seconds).bus.history[seen:]


@pytest.mark.parametrize(("keys", "fps"), [("", 60), ("max_fps = 20", 20), ("max_fps = 120", 120)])
@pytest.mark.parametrize(
    "request_", [{"op": "effect", "name": "fire"}, {"op": "fill", "color": "red", "fade": 5}], ids=str
)
def test_max_fps_is_the_rate_of_effects_and_fades(make_world, keys, fps, request_):
    world = make_world(QUIET + keys).start()
    world.do(**request_)
    assert len(frames_in(world, 2)) == pytest.approx(2 * fps, abs=2)


def test_max_fps_does_not_limit_a_stream(make_world):
    world = make_world(QUIET + "max_fps = 1").start()
    started = world.now
    for color in (RED, GREEN, BLUE):
        world.frame([color] * 4)
        assert world.shown == [color] * 4
    assert world.now - started < 0.1


@pytest.mark.parametrize("keys", ["", 'dimming = "even"\ncolors = "screen"', 'dimming = "even"\nmax_ma = 60'])
@pytest.mark.parametrize(
    "change", [{"color": "blue"}, {"brightness": 0.02}, {"color": "white", "brightness": 0.5}], ids=str
)
def test_a_ten_minute_fade_needs_few_frames_and_skips_no_level(make_world, keys, change):
    world = make_world(QUIET + keys).start()
    world.do("light", color="red")
    world.wait(1).do("light", fade=600, **change)
    frames = frames_in(world, 601)
    assert len(frames) <= 5 * 600
    assert (
        max(abs(a - b) for one, other in pairwise(frames) for a, b in zip(one[0], other[0], strict=True)) == 1
    )
    assert frames_in(world, 5) == []


def test_a_quick_fade_beside_a_slow_one_gets_every_frame(make_world):
    world = make_world(QUIET + zone("left", 0, 2)).start()
    world.fill("red", "desk", fade=600)
    world.do("brightness", target="left", value=0.5, fade=1)
    assert len(frames_in(world, 1)) == pytest.approx(60, abs=2)
    assert len(frames_in(world, 10)) <= 50


def test_dithering_goes_on_between_the_frames_of_an_effect(make_world):
    world = make_world(QUIET + "dither = true\nmax_fps = 10").start()
    world.do("effect", name="colorloop", speed=5, brightness=0.03)
    frames = frames_in(world, 2)
    assert len(frames) > 2 * 200
    assert frames[0][0][0] > frames[-1][0][0]


def test_a_dithered_colour_averages_to_its_level_and_gives_way_at_once(make_world):
    world = make_world(QUIET + "dither = true").start()
    world.fill([9, 0, 0], brightness=0.25)
    assert sum(frame[0][0] for frame in frames_in(world, 1)[:100]) == 225
    world.fill("blue")
    assert frames_in(world, 1) == []
    assert world.shown == [BLUE] * 4
