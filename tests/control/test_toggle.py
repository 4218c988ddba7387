import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.daemon.test_model import config
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.lights_model import LEDS, STRIPS
from tests.rig.virtual import Peer, World, host_of

CONFIG = DESK + "restore = true\n" + zone("left", 0, 2) + zone("right", 2, 2)


def toggle(world, target="desk", **fields):
    world.do("light", target=target, on="toggle", **fields)
    return world.shown


@pytest.fixture
def house(make_world):
    return make_world(CONFIG).start()


@pytest.fixture
def two_strips(make_world):
    return make_world(config(), host_of("pi4"), chains=list(enumerate(STRIPS.values()))).start()


def test_a_dark_light_comes_on_and_goes_off_again(house):
    assert toggle(house) == [WHITE] * 4
    assert toggle(house) == [BLACK] * 4


def test_one_lit_zone_makes_its_strip_lit_but_not_on(house):
    house.fill("red", "left")
    assert house.target()["light"]["lit"]
    assert not house.target()["light"]["on"]
    assert not house.target("right")["light"]["lit"]


@pytest.mark.parametrize("between", ["nothing", "restart", "reload", "dim"])
def test_only_the_zones_that_were_lit_come_back(house, between):
    house.fill("blue", "desk")
    house.fill("red", "left")
    house.fill("black", "right")
    assert toggle(house) == [BLACK] * 4
    {
        "nothing": lambda: None,
        "restart": house.restart,
        "reload": lambda: house.reload(CONFIG + zone("more", 1, 2)),
        "dim": lambda: house.do("brightness", target="desk", value=1),
    }[between]()
    assert toggle(house) == [RED, RED, BLACK, BLACK]


def test_after_an_ordinary_off_it_is_an_ordinary_on(house):
    house.fill("red", "left")
    toggle(house)
    house.do("light", target="desk", on=False)
    assert toggle(house) == [RED, RED, WHITE, WHITE]


@pytest.mark.parametrize("restarted", [False, True])
@pytest.mark.parametrize("name", ["desk", "left", "right"])
@pytest.mark.parametrize(
    "off",
    [
        {"op": "light", "on": False},
        {"op": "light", "on": False, "force": True},
        {"op": "fill", "color": "black"},
    ],
    ids=str,
)
def test_after_any_of_its_lights_was_turned_off_in_another_way_every_zone_comes_on(
    house, off, name, restarted
):
    house.fill("blue", "desk")
    house.fill("black", "right")
    toggle(house)
    house.wait(1).do(target=name, **off)
    if restarted:
        house.restart()
    assert toggle(house.wait(1)) == [BLUE] * 4


def test_after_a_zone_was_lit_and_turned_off_again_every_zone_comes_on(house):
    house.fill("blue", "desk")
    house.fill("black", "right")
    toggle(house)
    house.fill("red", "left")
    house.fill("black", "left")
    assert toggle(house) == [RED, RED, BLUE, BLUE]


def test_setting_another_strip_in_between_leaves_a_dark_zone_dark(make_world):
    shelf = DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"\n'
    world = make_world(CONFIG + shelf, chains=[(0, 4), (1, 4)]).start()
    world.fill("blue", "desk")
    world.fill("black", "right")
    toggle(world)
    world.fill("red", "shelf")
    assert toggle(world) == [BLUE, BLUE, BLACK, BLACK]


def test_a_zone_comes_on_although_the_strip_that_lit_it_has_gone_off(house):
    house.fill("blue", "desk")
    toggle(house, "left")
    house.fill("black", "desk")
    assert toggle(house, "left") == [BLUE, BLUE, BLACK, BLACK]


def test_a_stream_is_hidden_and_comes_back_without_the_light(house):
    house.frame([GREEN] * 4, priority=150, timeout=10)
    assert toggle(house) == [BLACK] * 4
    assert toggle(house) == [GREEN] * 4
    assert house.wait(11).bus.dark


def test_if_the_stream_has_ended_meanwhile_the_light_comes_on(house):
    house.fill("red")
    house.fill("black")
    house.frame([GREEN] * 4, priority=150, timeout=1)
    toggle(house)
    assert toggle(house.wait(2)) == [RED] * 4


@pytest.mark.parametrize("pause_s", [0, 10])
def test_a_still_frame_comes_back_beneath_its_zone(house, pause_s):
    house.frame([RED, GREEN, BLUE, GREEN])
    house.fill("red", "right")
    assert toggle(house.wait(pause_s)) == [BLACK] * 4
    assert toggle(house.wait(pause_s)) == [RED, GREEN, RED, RED]


def test_it_ends_what_is_playing_and_brings_the_light_back(house):
    house.fill("red")
    player = Peer(house)
    player.ask(op="play")
    player.ask(bytes(GREEN) * 4, op="frame")
    toggle(house)
    assert player.ask(bytes(GREEN) * 4, op="frame")["error"]["code"] == "ended"
    assert toggle(house) == [RED] * 4


def test_a_toggle_during_its_fade_turns_back(house):
    house.fill("red")
    toggle(house, fade=2)
    toggle(house.wait(1), fade=2)
    assert house.wait(3).shown == [RED] * 4


def test_it_ends_a_sleep_timer(house):
    house.do("light", color="red", off_after=5)
    toggle(house)
    toggle(house)
    assert house.wait(6).shown == [RED] * 4


def test_the_other_fields_count_only_when_it_turns_on(house):
    house.fill("red")
    assert toggle(house, color="blue", brightness=0.2) == [BLACK] * 4
    assert house.target()["brightness"] == 1
    assert toggle(house, brightness=0.2) == [(51, 0, 0)] * 4


def test_a_light_that_is_dimmed_to_nothing_comes_on(house):
    house.fill("red")
    toggle(house)
    house.do("brightness", value=0)
    assert toggle(house) == [RED] * 4


def test_several_lights_toggle_as_one(two_strips):
    world, both = two_strips, {"on": "toggle", "targets": ["desk", "shelf"]}
    world.fill("blue", "shelf")
    toggle(world, "shelf")
    world.fill("red", "desk")
    world.do("light", **both)
    assert all(bus.dark for bus in world.buses.values())
    world.do("light", **both)
    assert world.shown == [RED] * 9
    assert world.buses[1].dark


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"on": "maybe"}, 'on: must be true, false or "toggle"'),
        ({"on": 1}, 'on: must be true, false or "toggle"'),
        ({"on": True, "targets": ["desk"]}, 'targets: it goes with on: "toggle"'),
        ({"on": "toggle", "targets": []}, "targets: must name from 1"),
        ({"on": "toggle", "targets": ["desk", "dsk"]}, "unknown target 'dsk'"),
    ],
)
def test_a_bad_toggle_changes_nothing(house, fields, message):
    assert house.refusal("light", **fields)["message"].startswith(message)
    assert house.bus.dark


names = st.sampled_from(list(LEDS))
actions = st.sampled_from(
    [
        *({"op": "fill", "color": color} for color in ("red", "blue", "black")),
        {"op": "fill", "color": "lime", "priority": 50},
        {"op": "fill", "color": "yellow", "priority": 200},
        *({"op": "light", "on": on} for on in (True, False, "toggle")),
        {"op": "light", "brightness": 0.4},
        {"op": "effect", "name": "gradient"},
        {"op": "release"},
        {"op": "frame"},
    ]
)


@settings(max_examples=100)
@given(st.lists(st.tuples(names, actions), max_size=8), st.lists(names, min_size=1, max_size=3))
def test_toggling_twice_leaves_every_led_as_it_was(history, toggled):
    with World(config(), host_of("pi4"), chains=list(enumerate(STRIPS.values()))) as world:
        world.start()

        def shown():
            chains = zip(STRIPS, world.wait(0.3).buses.values(), strict=True)
            return {(strip, at): color for strip, bus in chains for at, color in enumerate(bus.colors)}

        for name, action in history:
            payload = bytes([9, 0, 9] * len(LEDS[name])) if action["op"] == "frame" else b""
            world.wait(0.3).do(target=name, payload=payload, **action)
        before, leds = shown(), [led for name in toggled for led in LEDS[name]]
        was_lit = any(before[led] != BLACK for led in leds)
        world.do("light", targets=toggled, on="toggle")
        between = shown()
        assert any(between[led] != BLACK for led in leds) != was_lit
        world.do("light", targets=toggled, on="toggle")
        assert shown() == before
