"""Lights where they meet restarts, scenes, timers, streams and fades. docs/lights.md has the rules."""

import json

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, WHITE
from tests.rig.virtual import Peer

ZONES = zone("left", 0, 2) + zone("right", 2, 2)
KEPT = DESK + "restore = true\n"


@pytest.fixture
def house(make_world):
    return make_world(KEPT + ZONES).start()


def light(world, target="desk", **fields):
    """Send a `light` request on its own, well after any other."""
    return world.wait(0.3).do("light", target=target, **fields)


def state(world, target="desk"):
    return world.target(target)["light"]


def scene(world, action, name="evening", **fields):
    return world.do("scene", action=action, name=name, **fields).get("scenes")


@pytest.mark.parametrize("priority", [50, 100, 200])
def test_a_layers_own_brightness_outlasts_a_restart(house, priority):
    house.fill("white", "desk", brightness=0.05, priority=priority)
    assert house.restart().shown == [(13, 13, 13)] * 4


def test_a_layers_own_brightness_outlasts_off_and_a_scene_but_not_a_slider(house):
    house.fill("white", "desk", brightness=0.05)
    scene(house, "save")
    light(house, on=False)
    light(house, on=True)
    assert house.shown == [(13, 13, 13)] * 4
    assert state(house)["brightness"] == 0.05
    light(house, brightness=0.2)
    assert house.shown == [(51, 51, 51)] * 4
    scene(house, "apply")
    assert house.shown == [(13, 13, 13)] * 4


def test_a_sleep_timer_goes_on_after_a_restart_with_the_time_that_was_left(house):
    light(house, color="red", off_after="10m")
    assert state(house.wait(200).restart())["off_after"] == pytest.approx(400, abs=0.2)
    assert house.wait(399).shown == [RED] * 4
    assert house.wait(2).bus.dark
    assert house.wait(2).restart().bus.dark


def test_a_power_cut_lengthens_a_sleep_timer_by_little_and_the_card_is_spared(make_world, monkeypatch):
    world, syncs = make_world(KEPT + "refresh_s = 0").start(), []
    monkeypatch.setattr("os.fsync", syncs.append)
    light(world, color="red", off_after="8h")
    on_the_card = world.wait(7 * 3600).state_file.read_bytes()
    world.stop()
    world.state_file.write_bytes(on_the_card)
    assert 3600 <= state(world.start())["off_after"] <= 4000
    assert len(syncs) < 50


@pytest.mark.parametrize(
    "timers",
    [{"left": 900}, {"left": 900, "right": 28800}, {"right": 28800, "left": 900}],
    ids=["alone", "before a long one", "after a long one"],
)
@pytest.mark.parametrize(("cut_at_s", "most_lost_s"), [(200, 90), (500, 60), (800, 60)])
def test_a_power_cut_costs_each_sleep_timer_a_minute_or_a_tenth_at_most(
    make_world, timers, cut_at_s, most_lost_s
):
    world = make_world(KEPT + "refresh_s = 0\n" + ZONES).start()
    for name, seconds in timers.items():
        light(world, name, color="red", off_after=seconds)
        world.wait(10)
    left_s = state(world.wait(cut_at_s), "left")["off_after"]
    on_the_card = world.state_file.read_bytes()
    world.stop()
    world.state_file.write_bytes(on_the_card)
    assert 0 <= state(world.start(), "left")["off_after"] - left_s <= most_lost_s


@pytest.mark.parametrize(
    "over", [{"op": "fill", "color": "blue"}, {"op": "frame", "payload": bytes(BLUE) * 4}]
)
def test_a_light_whose_place_something_timed_has_taken_is_off_before_and_after_a_restart(house, over):
    house.fill("red", "desk")
    house.do(**over, target="desk", timeout=1)
    assert house.wait(2).bus.dark
    assert house.restart().bus.dark
    light(house, on=True)
    assert house.shown == [RED] * 4


@pytest.mark.parametrize(
    ("frame", "options", "applied"),
    [
        ([(5, 5, 5)] * 4, {}, (5, 5, 5)),
        ([WHITE, BLACK, BLACK, BLACK], {}, (63, 63, 63)),
        ([(30, 0, 0)] * 4, {}, (10, 10, 10)),
        ([WHITE] * 4, {"brightness": 0.2}, (51, 51, 51)),
        ([(51, 51, 51)] * 4, {"gamma": 2}, (10, 10, 10)),
    ],
)
def test_a_scene_that_is_saved_over_a_frame_is_no_brighter_than_that(house, frame, options, applied):
    house.frame(frame, "desk", **options)
    scene(house, "save")
    scene(house, "apply")
    assert house.shown == [applied] * 4


@pytest.mark.parametrize("spelling", ["café noir", "CAFÉ NOIR ", "Cafe\u0301 noir", "Café\u00a0noir"])
def test_spellings_of_a_scenes_name_are_one_name(house, spelling):
    scene(house, "save", " Cafe\u0301 noir")
    assert scene(house, "save", spelling) == ["Café noir"]
    scene(house, "apply", spelling)
    assert scene(house, "delete", spelling) == []


def test_stored_scenes_of_nearly_one_name_are_all_kept_and_the_exact_name_wins(make_world):
    def saved(color):
        layer = {"target": "desk", "priority": 100, "gamma": None, "color": color, "effect": None, "speed": 1}
        return {"layers": [layer], "targets": {}}

    world = make_world()
    scenes = {"Evening": saved("red"), "evening": saved("blue"), "evening ": saved("lime")}
    world.state_file.write_text(json.dumps({"version": 2, "layers": [], "targets": {}, "scenes": scenes}))
    scene(world.start(), "save", "other")
    for name, color in zip(scenes, (RED, BLUE, GREEN), strict=True):
        scene(world.restart(), "apply", name)
        assert world.shown == [color] * 4
    assert "'evening '" in world.refusal("scene", action="delete", name="EVENING")["message"]


def test_a_target_matches_in_any_case_where_that_leaves_no_doubt(make_world):
    world = make_world(DESK + zone("Left", 0, 2) + zone("LEFT", 2, 2)).start()
    world.fill("red", "DESK")
    world.fill("blue", "LEFT")
    assert world.shown == [RED, RED, BLUE, BLUE]
    assert "Left, LEFT" in world.refusal("fill", color="red", target="left")["message"]


@pytest.mark.parametrize(
    "name", ["👨\u200d👩\u200d👧 time", "\U0001fae9", "film\u00a0night", "\u0645\u06cc\u200c\u062e\u0648"]
)
def test_names_may_have_joined_and_new_emoji_and_other_spaces(make_world, name):
    world = make_world(DESK + zone(f'"{name}"', 0, 2)).start()
    world.fill("red", name, source=name)
    assert scene(world, "save", name) == [name]


@pytest.mark.parametrize("name", ["a\x1b[2J", "a\x9b2J", "a\u2028b", "a\u202eb", "\ud800", "", "\u200b"])
def test_names_that_could_disturb_a_terminal_are_refused(house, name):
    assert house.refusal("scene", action="save", name=name)["code"] == "bad_request"


def test_a_scene_whose_lights_have_all_been_renamed_says_so(house):
    house.fill("red", "desk")
    scene(house, "save")
    house.reload(KEPT.replace("desk", "shelf"))
    assert "no longer has: 'desk'" in house.refusal("scene", action="apply", name="evening")["message"]


def test_on_after_a_dark_scene_brings_back_the_last_look_and_not_the_scenes(house):
    house.fill("red", "desk")
    light(house, on=False)
    scene(house, "save")
    house.fill("blue", "desk")
    scene(house, "apply")
    light(house, on=True)
    assert house.shown == [BLUE] * 4


@pytest.fixture(params=[100, 200])
def player(house, request):
    """A connection that plays green on the desk."""
    peer = Peer(house)
    peer.show = lambda: peer.ask(bytes(GREEN) * 4, op="frame", target="desk", priority=request.param)
    house.fill("red", "desk")
    scene(house, "save")
    assert peer.ask(op="play", target="desk", priority=request.param)["ok"]
    assert peer.show()["ok"]
    return peer


@pytest.mark.parametrize(
    ("asked", "shown"),
    [
        ({"op": "fill", "target": "desk", "color": "black"}, BLACK),
        ({"op": "light", "target": "desk", "on": False}, BLACK),
        ({"op": "light", "target": "desk", "color": "blue"}, BLUE),
        ({"op": "fill", "target": "left", "color": "blue"}, BLUE),
        ({"op": "scene", "action": "apply", "name": "evening"}, RED),
    ],
)
def test_off_a_colour_or_a_scene_ends_what_plays(house, player, asked, shown):
    house.do(**asked)
    assert player.show()["error"]["code"] == "ended"
    assert house.shown[0] == shown


@pytest.mark.parametrize(
    "asked",
    [
        {"op": "brightness", "value": 0.2},
        {"op": "light", "brightness": 0.2},
        {"op": "light", "on": True, "brightness": 0.2, "off_after": 60},
    ],
)
def test_dimming_does_not_end_or_disturb_what_plays(house, player, asked):
    house.do(**asked, target="desk")
    assert house.shown == [(0, 51, 0)] * 4
    assert player.show()["ok"]


def test_a_sleep_timer_ends_what_plays_and_a_new_playback_shows_at_once(house, player):
    light(house, off_after=1)
    assert house.wait(1.1).bus.dark
    assert player.show()["error"]["code"] == "ended"
    assert Peer(house).ask(op="play", target="desk")["ok"]
    house.frame([BLUE] * 4, "desk")
    assert house.shown == [BLUE] * 4


@pytest.mark.parametrize("player", [200], indirect=True)
def test_a_playback_above_the_light_goes_with_its_connection_unless_another_has_taken_over(house, player):
    other = Peer(house)
    other.ask(op="play", target="desk", priority=200)
    other.ask(bytes(BLUE) * 4, op="frame", target="desk", priority=200)
    assert player.show()["error"]["code"] == "ended"
    player.leave()
    assert house.shown == [BLUE] * 4
    other.leave()
    assert house.shown == [RED] * 4


def test_a_zone_that_is_forced_off_stays_dark_under_a_script_on_its_strip(house):
    house.frame([BLUE] * 4, "desk")
    light(house, "left", on=False, force=True)
    house.frame([GREEN] * 4, "desk")
    assert house.shown == [BLACK, BLACK, GREEN, GREEN]
    light(house, "desk", on=True)
    house.frame([BLUE] * 4, "desk")
    assert house.shown == [BLUE] * 4


def test_a_zone_that_is_turned_on_shows_its_colour_while_its_script_is_forced_off_with_the_strip(house):
    house.frame([BLUE] * 2, "left")
    light(house, on=False, force=True)
    light(house, "left", color="red")
    house.frame([BLUE] * 2, "left")
    assert house.shown == [RED, RED, BLACK, BLACK]


@pytest.mark.parametrize("priority", [100, 200])
@pytest.mark.parametrize(("timeout", "shown"), [(None, GREEN), (10, BLACK)])
def test_a_pause_ends_a_hidden_stream_unless_its_timeout_is_longer(house, priority, timeout, shown):
    house.frame([BLUE] * 4, "desk", priority=priority, timeout=timeout)
    light(house, on=False, force=True)
    house.wait(3).frame([GREEN] * 4, "desk", priority=priority, timeout=timeout)
    assert house.shown == [shown] * 4


def test_the_status_names_a_running_stream_although_off_has_replaced_its_layer(house):
    house.frame([BLUE] * 2, "left", source="script")
    house.fill("black", "desk")
    assert [each["stream"] for each in house.status()["targets"].values()] == ["script", "script", None]
    assert house.wait(3).target()["stream"] is None


@pytest.mark.parametrize(
    "between",
    [
        [{"op": "fill", "target": "left", "color": "black"}, {"op": "light", "target": "left", "on": True}],
        [{"op": "brightness", "target": "desk", "value": 0}, {"op": "light", "target": "desk", "on": True}],
        [{"op": "scene", "action": "save", "name": "a"}, {"op": "scene", "action": "apply", "name": "a"}],
        [{"op": "light", "target": "desk", "color": "red"}],
        [{"op": "fill", "target": "desk", "color": "red"}],
    ],
)
def test_a_timer_ends_with_off_and_with_a_colour_for_the_strip(house, between):
    light(house, color="red")
    light(house, "left", color="red", off_after=10)
    for request in between:
        house.wait(1).do(**request)
    assert house.wait(20).shown[0] == RED


@pytest.mark.parametrize("fields", [{"color": "blue"}, {"brightness": 0.5}, {"on": True}])
def test_a_timer_outlasts_other_changes_to_its_own_light(house, fields):
    light(house, color="red", off_after=10)
    light(house, **fields)
    assert house.wait(10).bus.dark


@pytest.mark.parametrize("strip_off_too", [False, True])
@pytest.mark.parametrize("restart", [False, True])
def test_on_for_a_strip_turns_every_zone_on_in_its_own_last_look(house, strip_off_too, restart):
    light(house, color="blue")
    light(house, "left", color="red")
    for name in ("left", "right", "desk")[: 2 + strip_off_too]:
        light(house, name, on=False)
    light(house.restart() if restart else house, on=True)
    assert house.shown == [RED, RED, BLUE, BLUE]


def test_a_zones_old_colour_does_not_come_back_once_its_strip_has_had_another(house):
    light(house, "left", color="red")
    for fields in ({"color": "blue"}, {"on": False}, {"on": True}):
        light(house, **fields)
    assert house.shown == [BLUE] * 4


def test_a_zone_that_is_turned_on_again_joins_its_strips_effect(house):
    light(house, effect="gradient")
    whole = house.shown
    light(house, "left", on=False)
    light(house, "left", on=True)
    assert house.shown == whole


@pytest.mark.parametrize("keys", ["brightness = 0.1", "gamma = 2.2", "gamma = 5"])
@pytest.mark.parametrize(
    "asked", [{"op": "fill", "color": [2, 0, 0]}, {"op": "frame", "payload": bytes([2, 0, 0]) * 4}]
)
def test_what_rounds_to_black_is_off_until_it_is_turned_on(make_world, keys, asked):
    world = make_world(KEPT + keys).start()
    world.do(**asked)
    assert world.bus.dark
    assert not state(world)["on"]
    assert world.restart().bus.dark
    light(world, on=True)
    assert not world.bus.dark
    assert state(world)["on"]


def test_a_slider_does_not_dim_a_filled_colour_to_black(house):
    house.fill([40, 0, 0], "desk")
    light(house, "left", on=False)
    light(house, brightness=1 / 255)
    assert house.shown == [BLACK, BLACK, (1, 0, 0), (1, 0, 0)]


@pytest.mark.parametrize(
    "again",
    [
        [{"op": "effect", "name": "sunrise", "target": "left"}],
        [{"op": "light", "effect": "sunrise", "target": "left"}],
        [{"op": "scene", "action": "apply", "name": "evening"}],
        [{"op": "light", "on": False, "target": "desk"}, {"op": "light", "on": True, "target": "desk"}],
    ],
)
def test_a_sunrise_that_is_started_again_starts_dark(house, again):
    house.do("effect", name="sunrise", target="left", speed=20)
    scene(house, "save")
    light(house.wait(4), "left", speed=1)
    assert house.shown[0][0] > 200
    for request in again:
        house.wait(0.3).do(**request)
    assert house.shown[0][0] < 20


@pytest.mark.parametrize("fields", [{"off_after": 60}, {"off_after": 0}])
def test_a_change_of_the_timer_alone_is_pushed(house, fields):
    light(house, color="red", off_after=600)
    (page := Peer(house)).ask(op="watch_status")
    light(house.wait(1), **fields)
    assert page.messages[-1]["targets"]["desk"]["light"]["off_after"] == (fields["off_after"] or None)


def assert_straight(world, seconds=1.2):
    """Every channel of every LED stays between what it shows now and what it shows at the end."""
    first = world.before
    last = world.wait(seconds).shown
    assert len(world.bus.history) > 30
    for chain in world.bus.history:
        for led, start, end in zip(chain, first, last, strict=True):
            assert all(
                min(a, b) - 1 <= level <= max(a, b) + 1 for level, a, b in zip(led, start, end, strict=True)
            ), chain


NIGHT = {"op": "light", "target": "desk", "color": "white", "brightness": 3 / 255}
DAY = {"op": "light", "target": "desk", "color": [8, 0, 0], "brightness": 1}
FAINT_FILL = {"op": "fill", "target": "desk", "color": [8, 0, 0]}
OWN_NIGHT = {"op": "fill", "target": "desk", "color": "white", "brightness": 3 / 255}


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ([NIGHT], [DAY]),
        ([DAY], [NIGHT]),
        ([NIGHT], [{"op": "light", "target": "desk", "effect": "sunrise", "speed": 0.01, "brightness": 1}]),
        ([NIGHT], [DAY | {"target": "left"}]),
        ([NIGHT], [FAINT_FILL, {"op": "brightness", "target": "desk", "value": 1}]),
        ([NIGHT], [FAINT_FILL | {"brightness": 1, "priority": 200}]),
        (
            [NIGHT, FAINT_FILL | {"brightness": 1, "priority": 200}],
            [{"op": "release", "target": "desk", "priority": 200}],
        ),
        ([OWN_NIGHT], [FAINT_FILL]),
        ([FAINT_FILL], [OWN_NIGHT]),
        ([NIGHT], [{"op": "light", "target": "desk", "on": False, "brightness": 1}]),
    ],
)
def test_when_colour_and_brightness_fade_together_each_channel_stays_between_its_ends(house, first, then):
    for request in first:
        house.do(**request)
    house.before, house.bus.history = house.wait(1).shown, []
    for request in then:
        house.do(**request, fade=1)
    assert_straight(house)


@pytest.mark.parametrize("order", [1, -1])
def test_a_fade_between_scenes_keeps_each_channel_between_its_ends(house, order):
    house.fill("white", "desk")
    house.do("brightness", target="desk", value=1)
    house.do("brightness", target="right", value=0.1)
    scene(house, "save", "a")
    house.fill("blue", "desk")
    house.fill([30, 0, 0], "left")
    house.do("brightness", target="desk", value=0.1)
    house.do("brightness", target="right", value=1)
    scene(house, "save", "b")
    first, then = "ab"[::order]
    house.do("release", target="left")
    scene(house, "apply", first)
    house.before, house.bus.history = house.wait(1).shown, []
    scene(house, "apply", then, fade=1)
    assert_straight(house)


def test_a_brightness_that_a_reload_changes_in_the_config_wins(house):
    light(house, color="red", brightness=0.2)
    house.reload(house.config)
    assert house.shown == [(51, 0, 0)] * 4
    house.reload(KEPT + "brightness = 0.4\n" + ZONES)
    assert house.shown == [(102, 0, 0)] * 4


@pytest.mark.parametrize(("own", "shown"), [(None, BLUE), ("red", RED)])
def test_on_for_a_strip_that_shows_a_frame_turns_its_zones_on(house, own, shown):
    house.frame([BLUE] * 4, "desk")
    if own:
        light(house, "left", color=own)
    light(house, "left", on=False)
    light(house, on=True)
    assert house.shown == [shown, shown, BLUE, BLUE]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(("strip_since", "shown"), [(False, GREEN), (True, BLUE)])
def test_a_bare_on_for_a_zone_keeps_its_own_look_against_its_strips_new_one(house, order, strip_since, shown):
    light(house, "left", color="lime")
    if strip_since:
        light(house, color="red")
    light(house, on=False)
    house.wait(1)
    for fields in [{"target": "desk", "color": "blue"}, {"target": "left", "on": True}][::order]:
        house.do("light", **fields)
    assert house.shown == [shown, shown, BLUE, BLUE]


def test_a_lasting_layer_that_is_forced_off_stays_so_through_a_restart(house):
    house.fill("red", "desk", priority=200)
    light(house, "left", on=False, force=True)
    assert house.restart().shown == [BLACK, BLACK, RED, RED]
    light(house, on=True)
    assert house.shown == [RED] * 4


@pytest.mark.parametrize("filled", ["desk", "left"])
@pytest.mark.parametrize(("brightness", "level"), [(0, 0), (0.2, 51)])
def test_a_strips_slider_replaces_the_brightness_that_came_with_a_look(house, filled, brightness, level):
    house.fill("white", filled, brightness=0.9)
    light(house, "right", on=False)
    light(house, brightness=brightness)
    assert house.shown == [(level,) * 3] * 2 + [BLACK] * 2


def test_a_slider_that_is_moved_during_frames_still_counts_afterwards(house):
    house.fill("white", "desk", brightness=0.05)
    house.frame([BLUE] * 4, "desk")
    for fields in ({"on": True, "brightness": 0.2}, {"on": False}, {"on": True}):
        light(house, **fields)
    assert house.shown == [(51, 51, 51)] * 4


@pytest.mark.parametrize("look", [{"color": "orange"}, {"effect": "gradient"}])
def test_a_scene_that_is_saved_over_a_dim_frame_keeps_the_look_for_the_slider(house, look):
    light(house, **look)
    bright = house.shown
    house.frame([(5, 5, 5)] * 4, "desk")
    scene(house, "save")
    scene(house, "apply")
    assert 0 < max(map(max, house.shown)) <= 5
    light(house, brightness=1)
    assert house.shown == bright


def test_a_timer_outlasts_a_release_and_darkens_the_script_that_follows(house):
    light(house, color="blue", off_after=60)
    house.do("release", target="desk")
    house.frame([RED] * 4, "desk")
    assert house.wait(61).bus.dark


def test_a_scene_that_turns_frames_off_ends_the_timer(house):
    scene(house, "save")
    house.frame([RED] * 4, "desk")
    light(house, off_after=60)
    scene(house, "apply")
    assert state(house)["off_after"] is None


def test_a_timed_frame_that_a_colour_has_replaced_is_no_stream(house):
    house.frame([BLUE] * 4, "desk", timeout=3600)
    house.fill("red", "desk")
    light(house.wait(10), on=False, force=True)
    house.frame([GREEN] * 4, "desk", timeout=3600)
    assert house.shown == [GREEN] * 4


@pytest.mark.parametrize("priority", [100, 200])
def test_two_senders_on_one_layer_stay_forced_off_and_leave_a_later_one_alone(house, priority):
    def both():
        for offset, source in ((0, "a"), (2, "b")):
            house.frame([BLUE] * 2, "desk", offset=offset, source=source, priority=priority)
        return house.wait(0.5)

    light(both(), on=False, force=True)
    assert both().bus.dark
    house.frame([GREEN] * 4, "desk", source="later", priority=priority)
    assert both().shown == [GREEN] * 4


def test_a_notification_on_a_hidden_streams_layer_shows_and_does_not_bring_the_stream_back(house):
    def stream():
        house.frame([BLUE] * 4, "desk", priority=200)
        return house.wait(0.6)

    light(stream(), on=False, force=True)
    house.fill("red", "desk", priority=200, timeout=1)
    assert stream().shown == [RED] * 4
    stream()
    assert stream().bus.dark


@pytest.mark.parametrize("fields", [{"on": False}, {"color": "lime"}])
def test_a_zones_old_colour_does_not_light_up_when_a_timed_fill_on_its_strip_ends(house, fields):
    light(house, "left", color="red")
    light(house, **fields)
    house.fill("blue", "desk", timeout=1)
    assert house.wait(2).bus.dark
    assert house.restart().bus.dark
