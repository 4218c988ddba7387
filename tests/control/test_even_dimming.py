"""`dimming = "even"`, `max_brightness` and the lowest levels, on the wire of a whole daemon."""

import random

import numpy as np
import pytest

from tests.rig.canvas import zone
from tests.rig.dies import MEASURED, lightness, luminance
from tests.rig.virtual import World

EVEN = 'dimming = "even"\n'
SCREEN = 'colors = "screen"\n'
COUNT = 8
# 8 mA in the dark, and a quarter of full white at 20 mA a channel.
QUARTER = "idle_ma = 1\nchannel_ma = 20\nmax_ma = 128\n"
HALVES = zone("a", 0, 4) + zone("b", 4, 4)
STEPS = [step / 10 for step in range(1, 11)]


def desk(more, chip="sk6812", count=COUNT, name="desk", bus=0):
    return f'[strips.{name}]\nchip = "{chip}"\ncount = {count}\ndevice = "/dev/spidev{bus}.0"\n{more}\n'


@pytest.fixture
def lamp():
    worlds = []

    def start(more, chip="sk6812", order="grb", count=COUNT):
        worlds.append(World(desk(more, chip, count), None, ((0, count), (1, count)), chip, order).__enter__())
        return worlds[-1].start()

    yield start
    for world in reversed(worlds):
        world.__exit__()


def at_each(world, brightnesses, **look):
    found = []
    for brightness in brightnesses:
        world.do("light", on=True, brightness=brightness, **look)
        found.append(world.shown[0])
    return np.array(found)


def over_time(world, seconds, steps=10):
    start = world.now
    return np.array(
        [world.wait(start + seconds * step / steps - world.now).shown for step in range(1, steps + 1)]
    )


def test_without_the_key_half_looks_like_three_quarters(lamp):
    assert lightness(at_each(lamp(""), [0.5])[0, 0] / 255) == pytest.approx(76, abs=0.5)


@pytest.mark.parametrize(("more", "top"), [("", 255), (QUARTER, 63), ("max_brightness = 0.6", 153)])
def test_lightness_rises_evenly_from_the_least_level_to_the_most_allowed(lamp, more, top):
    reds = at_each(lamp(EVEN + more), [0.001, *STEPS], color="white")[:, 0]
    least = lightness(1 / top)
    assert reds[0] == 1
    assert reds[-1] == top
    assert reds[1:] == pytest.approx(top * luminance(np.linspace(least, 100, 11)[1:]), abs=1)


def test_a_chips_own_gamma_is_not_added_to_the_curve(lamp):
    ((red, *_),) = at_each(lamp(EVEN + "chip_gamma = 2.2"), [0.5])
    assert lightness((red / 255) ** 2.2) == pytest.approx(50, abs=1)


@pytest.mark.parametrize("color", ["white", "2700K", "#000000ff"])
def test_no_part_of_a_limited_shelfs_slider_is_dead(lamp, color):
    world = lamp(f"{EVEN}{SCREEN}max_ma = 2500", "sk6812-rgbw", "grbw", 144)
    assert (np.diff(at_each(world, STEPS, color=color).sum(axis=1)) > 0).all()
    assert world.strip()["estimate_ma"] <= 2500
    assert world.strip()["estimate_ma"] >= 0.95 * min(2500, 144 + 144 * 9)


def test_a_frame_is_exact_at_full_brightness_and_dims_from_what_the_limit_allows(lamp):
    world = lamp(EVEN + SCREEN + QUARTER)
    world.frame([(1, 2, 30)] * COUNT)
    assert world.shown == [(1, 2, 30)] * COUNT
    world.frame([(255, 255, 255)] * COUNT)
    world.do("brightness", value=0.8)
    assert lightness(world.shown[0][0] / 63) == pytest.approx(82.6, abs=1)
    assert world.strip()["limited"]


@pytest.mark.parametrize("more", ["", QUARTER, QUARTER + SCREEN])
@pytest.mark.parametrize(
    "request_", [{"op": "light", "on": False}, {"op": "brightness", "value": 0}, {"op": "release"}]
)
@pytest.mark.parametrize("frame", [False, True])
def test_a_fade_to_black_is_even_in_lightness(lamp, more, request_, frame):
    world = lamp(EVEN + more)
    world.frame([(255, 255, 255)] * COUNT) if frame else world.fill("white")
    top = world.shown[0][0]
    world.do(**request_, fade=10)
    reds = over_time(world, 10)[:, 0, 0]
    # The brightness ends at the least level before it goes out, and a colour goes on down to 0.
    least = 2 if SCREEN in more and not frame else 1  # a screen white needs level 2 to have blue
    end = lightness(least / top) if request_["op"] == "brightness" else 0
    assert reds[:-1] == pytest.approx(top * luminance(np.linspace(100, end, 11)[1:-1]), abs=1.5)
    assert reds[-1] <= 1


def test_a_fade_from_black_and_a_timeouts_are_even_too(lamp):
    world = lamp(EVEN)
    world.fill("white", priority=200, fade=10, timeout=10)
    seen = lightness(over_time(world, 20, 20)[:, 0, 0] / 255)
    assert seen == pytest.approx([*range(10, 100, 10), *range(100, -1, -10)], abs=2)


@pytest.mark.parametrize("more", ["", QUARTER])
@pytest.mark.parametrize(
    ("old", "new"),
    [(("red", 0.02), ("white", 0.7)), (("white", 0.5), ("#400000", 1)), (("#030303", 1), ("blue", 0.3))],
)
def test_colour_and_brightness_fade_straight_together(lamp, more, old, new):
    world = lamp(EVEN + more)
    world.do("light", color=old[0], brightness=old[1])
    start = world.wait(1).shown[0]
    world.do("light", color=new[0], brightness=new[1], fade=2)
    path = over_time(world, 2.1, 40)[:, 0]
    assert (path <= np.maximum(start, path[-1]) + 1).all()
    assert (path >= np.minimum(start, path[-1]) - 1).all()


def test_a_limited_effect_keeps_its_shape(lamp):
    def swing(more):
        world = lamp(more)
        world.do("effect", name="breathe", color="white")
        reds = over_time(world, 8, 80)[:, 0, 0]
        return reds / reds.max()

    assert swing(EVEN + QUARTER) == pytest.approx(swing(""), abs=0.05)


def test_zones_share_the_limit_and_one_makes_room_for_the_other_without_a_jump(lamp):
    world = lamp(EVEN + QUARTER + HALVES)
    world.fill("white", "a")
    assert world.shown[0] == (127, 127, 127)
    world.fill("white", "b", fade=2)
    assert np.abs(np.diff(over_time(world, 2.1, 40)[:, 0, 0], prepend=127)).max() <= 3
    world.do("brightness", target="b", value=0.5)
    assert world.shown[0][0] in (63, 64)
    assert world.shown[4][0] < 20


def test_a_stream_does_not_make_a_dimmed_zone_beside_it_waver(lamp):
    world = lamp(EVEN + QUARTER + HALVES)
    world.fill("white", "a")
    world.do("brightness", value=0.5)
    before = world.shown[0]
    for level in (255, 0, 100):
        world.frame([(level,) * 3] * 4, "b")
        assert world.shown[0] == before


@pytest.mark.parametrize(
    "passing", [{"op": "frame", "payload": b"\xff" * 12}, {"op": "fill", "color": "blue", "timeout": 1}]
)
def test_a_passing_layer_does_not_give_its_share_to_the_light_beside_it(lamp, passing):
    world = lamp(EVEN + QUARTER + HALVES)
    world.do("light", color="white", brightness=0.5)
    before = world.shown[0]
    world.do(**passing, target="b", priority=150)
    assert world.shown[0] == before


def test_a_reload_does_not_cut_short_the_making_of_room(lamp):
    world = lamp(EVEN + QUARTER + HALVES)
    world.fill("white")
    world.fill("black", "b", fade=10)
    before = world.wait(1).shown[0]
    world.reload(world.config)
    assert world.wait(0.02).shown[0] == pytest.approx(before, abs=1)


def test_a_frame_that_was_dimmed_to_black_does_not_show_before_the_fade_begins(lamp):
    world = lamp(EVEN)
    world.frame([(30, 30, 30)] * COUNT)
    world.do("brightness", value=0.1)
    world.do("light", color="white", brightness=1, fade=2)
    assert max(world.shown[0]) <= 1


@pytest.mark.parametrize("more", ["", EVEN + SCREEN])
def test_a_v5_whose_limit_allows_less_than_level_3_lights_some_leds(lamp, more):
    world = lamp(f"{more}max_ma = 30", "ws2812b-v5", count=32)
    world.do("light", on=True)
    assert np.max(world.shown) == 3
    assert world.strip()["estimate_ma"] <= 30


def test_strips_on_one_supply_each_have_a_whole_slider(lamp):
    own = EVEN + "idle_ma = 1\nchannel_ma = 20\n"
    world = lamp(
        own + desk(own, name="shelf", bus=1) + '[supplies.s]\ntargets = ["desk", "shelf"]\nmax_ma = 256'
    )
    world.fill("white", "shelf")
    reds = at_each(world, STEPS, target="desk", color="white")[:, 0]
    assert (np.diff(reds) > 0).all()
    assert reds[-1] == pytest.approx(63, abs=1)
    world.fill("black", "shelf")
    assert world.wait(0.1).shown[0][0] == pytest.approx(127, abs=1)


@pytest.mark.parametrize("color", ["orange", "white", "2700K", "turquoise"])
def test_the_lowest_levels_keep_the_hue(lamp, color):
    lowest = [0.001, 0.01, 0.02, 0.04, 0.08]
    *dim, full = at_each(lamp(EVEN + SCREEN), [*lowest, 1], color=color)
    assert max(dim[0]) <= 3
    for levels in dim:
        assert levels[full >= 0.2 * full.max()].all()
        assert MEASURED.error(levels, MEASURED.uv(full)) < 0.08
    assert (np.diff(dim, axis=0) >= 0).all()


@pytest.mark.parametrize("more", ["", EVEN, EVEN + SCREEN, "dither = true", "gamma = 2.8"])
@pytest.mark.parametrize(("color", "brightness"), [("white", 0.004), ("#010000", 1), ("blue", 0.01)])
def test_a_v5_that_is_on_gives_light(lamp, more, color, brightness):
    world = lamp(more, "ws2812b-v5")
    world.do("light", color=color, brightness=brightness)
    assert over_time(world, 0.05).max(axis=2).min() >= 3
    assert world.target()["light"]["on"]


def test_a_fill_that_is_too_faint_for_a_v5_counts_as_off_until_it_is_turned_on(lamp):
    world = lamp("", "ws2812b-v5")
    world.fill([2, 0, 0])
    assert world.shown[0] == (2, 0, 0)
    assert not world.target()["light"]["on"]
    world.do("light", on=True)
    assert world.shown[0] == (3, 0, 0)


@pytest.mark.parametrize("more", ["", EVEN, SCREEN, "dither = true", EVEN + "dither = true"])
@pytest.mark.parametrize(
    "request_",
    [
        {"op": "light", "color": "red", "brightness": 1},
        {"op": "fill", "color": "red", "brightness": 1, "priority": 255},
        {"op": "effect", "name": "gradient", "color": "red"},
        {"op": "frame", "payload": b"\xff" * 3, "brightness": 1},
        {"op": "identify", "payload": b"\xff" * 3},
        {"op": "calibrate", "screen_white": [1, 1, 1]},
    ],
)
def test_no_source_passes_max_brightness(lamp, more, request_):
    world = lamp(f"max_brightness = 0.5\n{more}")
    world.do(**request_)
    assert over_time(world, 0.05).max() == 127


@pytest.mark.parametrize(
    ("chip", "order", "more", "levels"),
    [
        ("sk6812-rgbw", "grbw", "", (0, 0, 0, 255)),
        ("sk6812-rgbw", "grbw", EVEN + SCREEN, (0, 0, 0, 255)),
        ("sk6812", "grb", "", (255, 255, 255)),
    ],
)
def test_the_first_on_uses_the_white_led(lamp, chip, order, more, levels):
    world = lamp(more, chip, order)
    world.do("light", on=True)
    assert world.shown[0] == levels


@pytest.mark.parametrize("layer", [{}, {"colors": "raw"}, {"brightness": 0.4}])
def test_a_scene_and_a_restart_give_the_same_light(lamp, layer):
    world = lamp(EVEN + SCREEN + QUARTER + "restore = true\n" + HALVES)
    world.fill("orange", "a", **layer)
    world.do("light", target="b", color="3000K", brightness=0.3)
    before = world.shown
    world.do("scene", action="save", name="evening")
    world.fill("blue")
    world.do("scene", action="apply", name="evening")
    assert world.shown == before
    assert world.restart().shown == before


@pytest.mark.parametrize("level", [3, 20, 200])
def test_a_scene_of_a_frame_is_no_brighter_than_the_frame(lamp, level):
    world = lamp(EVEN + SCREEN)
    world.frame([(level,) * 3] * COUNT)
    world.do("scene", action="save", name="dim")
    world.do("scene", action="apply", name="dim")
    assert max(world.shown[0]) == pytest.approx(level, abs=1)
    assert max(world.shown[0]) <= level


def random_request(rng, fade):
    target = rng.choice(["desk", "a", "b", "shelf", "both"])
    color = rng.choice(["white", "orange", "#200000", "2700K", "black", "blue"])
    return {"target": target, "fade": fade} | rng.choice(
        [
            {"op": "light", "color": color, "brightness": rng.choice([None, 0.05, 0.5, 1])},
            {"op": "light", "on": rng.random() < 0.5},
            {"op": "brightness", "value": rng.choice([0.1, 0.6, 1])},
            {
                "op": "fill",
                "color": color,
                "priority": 200,
                "timeout": 2,
                "brightness": rng.choice([None, 0.7]),
            },
            {"op": "effect", "name": "gradient"},
            {"op": "release"},
            {
                "op": "frame",
                "payload": bytes([rng.choice([30, 255])] * 12),
                "priority": rng.choice([100, 150]),
            },
        ]
    )


@pytest.fixture
def house(lamp):
    shared = '[supplies.s]\ntargets = ["b", "shelf"]\nmax_ma = 200\n'
    both = '[zones.both]\nspans = [{ strip = "desk", start = 6 }, { strip = "shelf", count = 2 }]\n'
    return lamp(EVEN + SCREEN + QUARTER + desk(EVEN, name="shelf", bus=1) + HALVES + both + shared)


@pytest.mark.parametrize("seed", range(8))
def test_the_picture_does_not_depend_on_the_way_there(house, seed):
    rng = random.Random(seed)
    for _ in range(5):
        for _ in range(4):
            house.peer.send(**random_request(rng, rng.choice([None, 0.2])))
            if rng.random() < 0.7:
                house.wait(rng.choice([0, 0.1]))
        reached = [house.wait(3).buses[bus].colors for bus in (0, 1)]
        house.reload(house.config)
        assert np.abs(np.array([house.wait(0.1).buses[bus].colors for bus in (0, 1)]) - reached).max() <= 1


@pytest.mark.parametrize("seed", range(6))
def test_no_fade_jumps(house, seed):
    rng = random.Random(seed)
    for _ in range(8):
        house.do(**random_request(rng, 1))
        house.wait(rng.choice([0.3, 1.2]))
    for bus in house.buses.values():
        # In a sixtieth of its time an even fade moves by up to 11 levels, and two can meet.
        assert np.abs(np.diff(np.array(bus.history), axis=0)).max(initial=0) <= 20


@pytest.mark.parametrize(
    ("chip", "order", "color", "wanted"),
    [
        ("sk6812", "grb", "#ff8040", (255, 128, 64)),
        ("gs8208b", "rgb", "#ff8040", (255, 128, 64)),
        # 2700 K in sRGB, by colour-science.
        ("sk6812", "grb", "2700K", (255, 173, 89)),
        ("sk6812-rgbw", "grbw", "2700K", (255, 173, 89)),
    ],
)
def test_a_watcher_can_have_the_colour_that_was_asked_for(lamp, chip, order, color, wanted):
    world = lamp(EVEN + SCREEN, chip, order)
    world.fill(color)
    world.do("watch", colors="screen")
    seen = tuple(world.wait(0.01).peer.messages[-1]["data"][:3])
    assert seen == pytest.approx(wanted, abs=3)


def test_a_still_strip_makes_room_on_its_supply_over_the_whole_of_its_neighbours_fade(lamp):
    own = EVEN + "idle_ma = 1\nchannel_ma = 20\n"
    world = lamp(
        own + desk(own, name="shelf", bus=1) + '[supplies.s]\ntargets = ["desk", "shelf"]\nmax_ma = 256'
    )
    world.fill("white", "desk")
    world.wait(1).fill("white", "shelf", fade=10)
    reds = over_time(world, 10)[:, 0, 0]
    assert reds == pytest.approx(np.linspace(127.5, 63.75, 11)[1:], abs=2)
