"""Strips and zones as household lamps."""

import json
from itertools import permutations

import pytest

from ledd.inputs.mqtt import commands, discovery
from ledd.inputs.mqtt.topics import Topics
from ledd.values.colors import parse_color
from tests.rig.canvas import Canvas, strip, zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.virtual import Peer

ORANGE = (255, 165, 0)
ZONES = zone("left", 0, 2) + zone("right", 2, 2)


@pytest.fixture
def house(make_world):
    return make_world(DESK + ZONES).start()


def light(world, target="desk", pause=1, **fields):
    """Send a `light` request on its own, well after any other."""
    return world.wait(pause).do("light", target=target, **fields)


def state(world, target="desk"):
    return world.target(target)["light"]


def snapshot(world):
    """The commands with which Home Assistant would bring the lights back."""
    found = []
    for name, target in world.status()["targets"].items():
        message = discovery.light_state(target["light"], target["format"])
        found.append(commands.request(name, json.dumps(message).encode()))
    return found


def reds(world):
    return [pixel[0] for pixel in world.shown]


@pytest.mark.parametrize(
    "off", [{"op": "light", "on": False}, {"op": "fill", "color": "black"}, {"op": "release", "priority": 0}]
)
def test_on_brings_back_on_start(make_world, off):
    world = make_world(DESK + 'on_start = "orange"').start()
    assert state(world)["on"]
    world.do(**off)
    assert (world.bus.dark, state(world)["on"]) == (True, False)
    light(world, on=True)
    assert world.shown == [ORANGE] * 4


def test_a_zones_on_start_lies_on_its_strips_also_after_a_reload(make_world):
    left = zone("left", 0, 2, 'on_start = "red"')
    world = make_world(DESK + 'on_start = "blue"\n' + left).start()
    assert world.shown == [RED, RED, BLUE, BLUE]
    world.reload(DESK + 'on_start = "lime"\n' + left)
    assert world.shown == [RED, RED, GREEN, GREEN]


def test_a_changed_on_start_stays_beneath_the_users_layers_at_priority_0(house):
    house.fill("red", "left", priority=0)
    house.reload(DESK + 'on_start = "blue"\n' + ZONES)
    assert house.shown == [RED, RED, BLUE, BLUE]
    house.fill("lime", "desk", priority=0)
    house.reload(DESK + 'on_start = "white"\n' + ZONES)
    assert house.shown == [GREEN] * 4


def test_a_colour_chosen_during_a_flash_is_that_colour(make_world):
    world = make_world(DESK + "restore = true").start()
    light(world, color="blue")
    world.do(**commands.request("desk", b'{"state": "ON", "flash": 5}'))
    assert state(world)["effect"] is None
    light(world, color="red")
    assert world.wait(5).shown == world.restart().shown == [RED] * 4


@pytest.mark.parametrize(("dimmer", "flash"), [(1, 51), (0.04, 255)])
def test_a_flash_has_its_own_brightness(world, dimmer, flash):
    light(world, color="blue", brightness=dimmer)
    before = world.shown
    world.do(**commands.request("desk", b'{"state": "ON", "flash": 2, "brightness": %d}' % flash))
    assert (world.shown, world.wait(2.1).shown) == ([(flash,) * 3] * 4, before)


@pytest.mark.parametrize("priority", [100, 150])
@pytest.mark.parametrize(
    "over", [{"op": "frame", "payload": bytes(BLUE) * 4}, {"op": "fill", "color": "blue"}]
)
def test_a_light_turned_on_during_a_stream_or_a_notification_is_on_when_that_ends(world, over, priority):
    light(world, color="red")
    light(world, on=False)
    world.do(**over, priority=priority, timeout=5)
    light(world, on=True)
    assert (world.wait(5).shown, state(world)["on"]) == ([RED] * 4, True)


def test_a_zone_that_only_overlaps_a_lit_one_is_off_and_can_be_turned_on(make_world):
    config = DESK.replace("4", "7") + zone("first", 0, 4) + zone("second", 3, 4)
    world = make_world(config, chains=[(0, 7)]).start()
    light(world, "first", color="red")
    assert [state(world, name)["on"] for name in ("desk", "first", "second")] == [False, True, False]
    light(world, "second", on=True)
    assert world.shown == [RED] * 3 + [WHITE] * 4


def test_a_zone_follows_its_strip_and_remembers_what_it_showed(house):
    light(house, color="blue")
    assert (state(house, "left")["on"], state(house, "left")["color"]) == (True, [0, 0, 255, 0])
    light(house, on=False)
    light(house, "left", on=True)
    assert house.shown == [BLUE, BLUE, BLACK, BLACK]


def test_fading_a_zone_and_then_its_strip_makes_no_jump(house):
    light(house, color=[100, 0, 0])
    light(house, "left", color=[200, 0, 0], fade=4)
    light(house, color=[50, 0, 0], fade=2, pause=2)
    assert [reds(house), reds(house.wait(1.001)), reds(house.wait(1.1))] == [
        pytest.approx([150, 150, 100, 100], abs=1),
        pytest.approx([100, 100, 75, 75], abs=1),
        [50] * 4,
    ]


@pytest.mark.parametrize("first", [{"on": False}, {"brightness": 0.01}])
def test_full_brightness_now_ends_a_long_fade_to_full(world, first):
    light(world, color="red")
    light(world, **first)
    light(world, on=True, brightness=1, fade=1800)
    light(world, on=True, brightness=1)
    assert world.shown == [RED] * 4


@pytest.mark.parametrize("off", [{"on": False}, {"brightness": 0}])
@pytest.mark.parametrize("more", [{}, {"brightness": 0.9}])
def test_on_during_a_fade_out_goes_on_from_where_it_is(world, off, more):
    light(world, color=[200, 0, 0])
    light(world, **off, fade=4)
    world.wait(2).bus.history.clear()
    light(world, on=True, fade=2, pause=0, **more)
    levels = [chain[0][0] for chain in world.wait(2.1).bus.history]
    assert (levels[0], levels[-1]) == (pytest.approx(100, abs=2), 200 * more.get("brightness", 1))
    assert levels == sorted(levels)


def test_from_darkness_a_fade_does_not_pass_through_the_old_brightness(world):
    light(world, color="red", brightness=1)
    light(world, on=False)
    world.bus.history.clear()
    light(world, on=True, brightness=0.2, fade=1)
    assert max(chain[0][0] for chain in world.wait(1.1).bus.history) == 51


@pytest.mark.parametrize("priority", [100, 150])
def test_off_by_force_stays_dark_under_a_stream_until_the_light_is_turned_on(world, priority):
    def stream():
        world.frame([BLUE] * 4, priority=priority, timeout=2.5)
        return world.shown

    stream()
    assert (state(world)["on"], state(world)["frames"]) == (True, True)
    light(world, on=False, force=True)
    assert [stream() for _ in range(5) if world.wait(1)] == [[BLACK] * 4] * 5
    assert not state(world)["on"]
    light(world, on=True)
    assert stream() == [BLUE] * 4


@pytest.mark.parametrize("priority", [100, 150])
def test_a_stream_that_starts_after_the_hidden_one_has_ended_shows(world, priority):
    world.frame([BLUE] * 4, priority=priority, timeout=2.5)
    light(world, on=False, force=True)
    world.wait(3).frame([GREEN] * 4, priority=priority, timeout=2.5)
    assert world.shown == [GREEN] * 4


@pytest.mark.parametrize("priority", [150, 200])
def test_an_alarm_after_off_by_force_still_shows(world, priority):
    world.fill("blue", priority=150)
    light(world, on=False, force=True)
    assert world.bus.dark
    world.fill("red", priority=priority, timeout=1)
    assert (world.shown, world.wait(1.1).bus.dark) == ([RED] * 4, True)


def test_off_by_force_on_a_zone_hides_a_stream_there_alone_and_outlasts_a_reload(house):
    house.frame([BLUE] * 4, "desk", priority=150)
    light(house, "left", on=False, force=True)
    house.reload(house.config)
    house.frame([RED] * 4, "desk", priority=150)
    assert (house.shown, state(house, "left")["on"]) == ([BLACK, BLACK, RED, RED], False)


def test_a_zone_turned_on_after_its_strip_was_forced_off_shows_its_colour(house):
    house.frame([BLUE] * 4, "desk", priority=150)
    light(house, on=False, force=True)
    light(house, "left", color="red")
    assert house.shown == [RED, RED, BLACK, BLACK]


def test_off_without_force_leaves_a_stream_alone(world):
    world.frame([BLUE] * 4, priority=150)
    light(world, on=False)
    assert world.shown == [BLUE] * 4


@pytest.mark.parametrize(
    "effect", [{"name": "rainbow"}, {"name": "fire"}, {"name": "chase"}, {"name": "fire", "color": "blue"}]
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_snapshot_brings_an_effect_back_as_it_was(house, effect, order):
    light(house, color="red")
    house.do("effect", target="desk", speed=3, **effect)
    before, requests = house.target()["holder"], snapshot(house)
    light(house, color="lime", effect="off")
    house.wait(1)
    for request in requests[::order]:
        house.do(**request)
    for name in ("desk", "left", "right"):
        assert house.target(name)["holder"] == before


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize(
    "steps",
    [
        [("desk", {"color": "blue"}), ("left", {"color": "red"})],
        [
            ("desk", {"color": "blue", "brightness": 0.2}),
            ("left", {"on": False}),
            ("right", {"brightness": 1}),
        ],
        [("left", {"color": "2700K", "brightness": 0.4})],
    ],
    ids=["red on blue", "off and bright on dim", "a zone alone"],
)
def test_a_snapshot_is_restored_in_any_order(house, steps, order):
    for name, fields in steps:
        light(house, name, **fields)
    before, requests = house.shown, snapshot(house)
    light(house, color="lime", brightness=0.6)
    house.wait(1)
    for at in order:
        house.do(**requests[at])
        house.wait(0.1)
    assert (house.shown, snapshot(house)) == (before, requests)


def test_a_strip_that_is_set_later_covers_its_zones(house):
    light(house, "left", color="red")
    light(house, color="blue", pause=0.3)
    assert house.shown == [BLUE] * 4


@pytest.mark.parametrize("order", list(permutations(["desk", "left", "right"])))
def test_an_area_at_4_percent_is_at_4_percent_and_keeps_its_colours(house, order):
    light(house, color="blue")
    light(house, "left", color="red")
    light(house, on=False)
    house.wait(1)
    for name in order:
        house.do("light", target=name, on=True, brightness=0.04)
    assert house.shown == [(10, 0, 0)] * 2 + [(0, 0, 10)] * 2
    assert {(state(house, name)["on"], state(house, name)["brightness"]) for name in order} == {(True, 0.04)}
    light(house, brightness=1)
    assert house.shown == [RED, RED, BLUE, BLUE]


def test_brightness_on_a_zone_still_multiplies_its_strips(house):
    house.fill([200, 0, 0], "desk")
    for name in ("desk", "left"):
        house.do("brightness", target=name, value=0.5)
    assert (reds(house), state(house, "left")["brightness"]) == ([50, 50, 100, 100], 0.25)


def test_a_zones_own_brightness_follows_its_strips_in_proportion(house):
    light(house, color=[200, 0, 0], brightness=0.8)
    light(house, "left", brightness=0.4)
    light(house, "right", brightness=1)
    assert reds(house) == [80, 80, 200, 200]
    house.do("brightness", target="desk", value=0.2)
    assert reds(house) == [20, 20, 40, 40]


def test_a_light_that_reports_on_gives_light(make_world):
    world = make_world(DESK + "gamma = 2.8\n" + ZONES).start()
    light(world, color=[40, 0, 10], brightness=1 / 255)
    assert (world.shown, state(world)["on"]) == ([(1, 0, 0)] * 4, True)
    light(world, brightness=0)
    assert (world.bus.dark, state(world)["on"], state(world, "left")["on"]) == (True, False, False)
    light(world, "left", on=True)
    assert (reds(world)[0] > 0, reds(world)[2:]) == (True, [0, 0])


def test_on_from_zero_goes_to_the_configs_brightness(make_world):
    world = make_world(DESK + "brightness = 0.2").start()
    light(world, color="red", brightness=0)
    light(world, on=True)
    assert world.shown == [(51, 0, 0)] * 4


def test_a_request_changes_only_what_it_gives(world):
    light(world, color="red")
    light(world, effect="chase", speed=2)
    light(world, color="blue")
    light(world, speed=4)
    assert {"effect": "chase", "speed": 4, "effect_color": [0, 0, 255, 0]}.items() <= state(world).items()
    light(world, effect="rainbow")
    assert {"speed": 1, "effect_color": [255, 255, 255, 0], "color": [0, 0, 255, 0]}.items() <= state(
        world
    ).items()
    light(world, color="lime")
    assert (state(world)["effect"], world.shown) == (None, [GREEN] * 4)


def test_brightness_or_speed_alone_leaves_a_light_off(world):
    light(world, effect="breathe", color="red")
    light(world, on=False)
    light(world, brightness=0.5, speed=2)
    assert world.bus.dark
    light(world, on=True)
    assert {"on": True, "effect": "breathe", "speed": 2, "brightness": 0.5}.items() <= state(world).items()


def test_a_new_speed_does_not_make_an_effect_jump(world):
    light(world, effect="rainbow")
    before = world.wait(1.3).shown
    light(world, speed=8, pause=0)
    assert world.shown == [pytest.approx(pixel, abs=8) for pixel in before]


def test_the_sleep_timer_turns_off_even_under_a_stream(world):
    light(world, color="red", off_after="10m")
    world.frame([BLUE] * 4, priority=150)
    assert (state(world.wait(100))["off_after"], world.wait(499).bus.dark) == (500, False)
    assert (world.wait(2).bus.dark, state(world)["off_after"]) == (True, None)


@pytest.mark.parametrize(
    ("target", "cancel"), [("left", {"off_after": 0}), ("left", {"on": False}), ("desk", {"on": False})]
)
def test_the_sleep_timer_can_be_cancelled(house, target, cancel):
    light(house, "left", color="red", off_after=10)
    light(house, target, **cancel)
    light(house, "left", on=True)
    assert house.wait(20).shown[0] == RED


def test_a_reload_that_removes_a_light_ends_its_timer(house):
    light(house, "left", color="red", off_after=5)
    house.reload(DESK)
    assert list(house.wait(9).status()["targets"]) == ["desk"]


@pytest.mark.parametrize("change", [{"op": "fill", "color": [200, 0, 0]}, {"op": "release"}])
def test_a_reload_that_resizes_a_target_lets_its_fade_go_on(make_world, change):
    world = make_world(chains=[(0, 5)]).start()
    world.fill([100, 0, 0])
    world.do(**change, fade=4)
    world.wait(1).reload(DESK.replace("4", "5"))
    assert reds(world.wait(1)) == pytest.approx([150 if "color" in change else 50] * 5, abs=1)


def test_a_reload_does_not_end_identify(world):
    world.do("identify", bytes([1, 2, 3] * 4))
    world.reload(DESK + 'order = "rgb"')
    assert world.wait(2).shown == [(2, 1, 3)] * 4


def test_a_partial_frame_leaves_the_other_pixels_their_gamma_timeout_and_fade(world):
    world.fill([128, 0, 0], gamma=2, timeout=10, fade=4)
    world.wait(1).frame([(128, 0, 0)], timeout=2)
    assert reds(world.wait(1)) == [128, 32, 32, 32]
    assert reds(world.wait(5)) == [0, 64, 64, 64]
    world.frame([(9, 0, 0)], offset=3)
    assert world.target()["layers"][0]["timeout"] is None
    assert (reds(world.wait(5)), reds(world.wait(3))) == ([0, 32, 32, 9], [0, 0, 0, 9])


def test_a_zone_that_covers_a_strip_whole_stands_for_it(make_world):
    world = make_world(DESK + zone("secret", 0, 4, "hidden = true") + ZONES + zone("all", 0, 4)).start()
    targets = world.status()["targets"]
    assert {name: each["shown_as"] for name, each in targets.items() if each["shown_as"]} == {"desk": "all"}
    assert [name for name, each in targets.items() if each["hidden"]] == ["secret"]
    light(world, "all", color="red")
    assert state(world)["on"]


def test_watch_status_sends_each_change_but_not_the_frames_of_an_effect(world):
    page = Peer(world)
    page.ask(op="watch_status")
    world.do("effect", name="fire", timeout=5)
    world.wait(9)
    assert [message["targets"]["desk"]["light"]["on"] for message in page.messages] == [False, True, False]
    page.messages.clear()
    for level in range(100):
        world.fill([level, 0, 0])
        world.wait(0.01)
    world.wait(1)
    assert (len(page.messages) <= 6, page.messages[-1]["targets"]["desk"]["light"]["color"][0]) == (True, 99)


@pytest.mark.parametrize(
    ("order", "modes", "reported"),
    [
        ("w", ["brightness"], {}),
        ("wcx", ["color_temp"], {"color_mode": "color_temp", "color_temp": 3000}),
        ("rgb", ["rgb", "color_temp"], {"color_mode": "color_temp", "color_temp": 3000}),
    ],
)
def test_home_assistant_is_offered_only_what_the_leds_can_show(make_world, order, modes, reported):
    world = make_world(f'[strips.desk]\nchip = "ws2811"\ncount = 4\norder = "{order}"\n').start()
    light(world, on=True, color="3000K")
    layout, topics = world.daemon.renderer.picture.layout, Topics("homeassistant", "pi")
    config = discovery.entities(topics, layout, [], [], "pi", None)[topics.config("light", "desk")]
    assert config["supported_color_modes"] == modes
    message = discovery.light_state(state(world), discovery.color_mode(layout.targets["desk"]))
    assert message == {"state": "ON", "brightness": 255, "effect": "off"} | reported


def test_turning_off_by_force_and_on_again_fade_a_stream_out_and_in(world):
    world.frame([(200, 0, 0)] * 4, priority=200)
    world.wait(1).do("light", on=False, force=True, fade=2)
    assert [reds(world.wait(step))[0] for step in (0.5, 1, 1)] == pytest.approx([150, 50, 0], abs=3)
    world.do("light", on=True, color="blue", fade=2)
    assert [reds(world.wait(step))[0] for step in (0.5, 1, 1)] == pytest.approx([50, 150, 200], abs=3)


def test_a_brightness_with_a_shorter_fade_hurries_the_colours_fade_too(world):
    light(world, on=True, color=[200, 0, 0], fade=100)
    light(world, pause=50, brightness=1, fade=2)
    assert [reds(world.wait(step))[0] for step in (0, 1, 1.1)] == pytest.approx([100, 150, 200], abs=3)


@pytest.mark.parametrize("dimmed", ["left", "desk"])
def test_a_zone_that_is_dimmed_to_nothing_comes_on_at_the_configured_brightness(make_world, dimmed):
    world = make_world(DESK + "brightness = 0.5\n" + ZONES).start()
    world.do("brightness", target=dimmed, value=0)
    light(world, "left", on=True, color=[200, 0, 0])
    assert reds(world) == [100, 100, 0, 0]


def test_a_temperature_is_mixed_for_each_section_under_a_zone():
    sections = (
        'sections = [{ count = 3, order = "grb" }, { count = 3, order = "grbw" }]\nwhite_kelvin = 3000\n'
    )
    canvas = Canvas(strip(6, sections) + zone("middle", 2, 2) + zone("end", 4, 1))
    canvas.fill("3000K", "middle")
    canvas.fill("3000K", "end")
    dark, white = (0, 0, 0, 0), (0, 0, 0, 255)
    assert canvas.wire() == [dark, dark, parse_color("3000K"), white, white, dark]
