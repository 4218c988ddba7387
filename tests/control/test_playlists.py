import shutil
from itertools import pairwise

import pytest

from ledd.base.errors import ConfigError
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED, REPO, WHITE
from tests.rig.setups import setup_of
from tests.rig.virtual import Peer

LIGHTS = DESK + "restore = true\n" + zone("left", 0, 2) + zone("right", 2, 2)
EVENING = '[playlists.evening]\nscenes = ["Red", "Lime", "Blue"]\neach = "10s"\n'
PARTY = '[playlists.party]\neffects = ["red", { effect = "fire", speed = 2 }]\ntarget = "left"\neach = 10\n'
CONFIG = LIGHTS + PARTY + EVENING
SHELF = DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"\n'
BOTH = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]\n'


def start(world, name="evening"):
    return world.do("playlist", action="start", name=name)


def running(world):
    return world.status()["playlist"]


@pytest.fixture
def house(make_world):
    world = make_world(CONFIG).start()
    for color in ("Red", "Lime", "Blue"):
        world.fill(color, "desk")
        world.do("scene", action="save", name=color)
    world.fill("black", "desk")
    return world


def test_scenes_follow_each_other_and_start_again(house):
    start(house)
    assert house.shown == [RED] * 4
    assert [house.wait(10.01).shown[0] for _ in range(4)] == [GREEN, BLUE, RED, GREEN]
    assert house.status()["scene"] == "Lime"
    assert running(house) == "evening"
    assert house.status()["playlists"] == ["party", "evening"]


def test_effects_go_to_their_target(house):
    start(house, "PARTY")
    assert house.shown == [RED, RED, BLACK, BLACK]
    assert house.wait(10.01).target("left")["light"]["effect"] == "fire"
    assert house.target("left")["light"]["speed"] == 2


def test_each_step_fades(house):
    house.reload(CONFIG + "fade = 4")
    start(house)
    assert house.wait(12).shown[0] == pytest.approx((128, 128, 0), abs=4)


def test_a_shuffle_shows_each_step_once_a_round_and_none_twice_in_a_row(house):
    house.reload(CONFIG + "shuffle = true")
    start(house)
    seen = [house.shown[0], *(house.wait(10.001).shown[0] for _ in range(89))]
    rounds = [tuple(seen[at : at + 3]) for at in range(0, 90, 3)]
    assert all(set(each) == {RED, GREEN, BLUE} for each in rounds)
    assert all(one != other for one, other in pairwise(seen))
    assert len(set(rounds)) > 1


def test_next_steps_now_and_gives_that_step_its_whole_time(house):
    start(house)
    house.wait(9).do("playlist", action="next")
    assert house.wait(9).shown[0] == GREEN


def test_stop_leaves_the_lights_as_they_are(house):
    start(house)
    house.do("playlist", action="stop", name="party")
    assert running(house) == "evening"
    house.do("playlist", action="stop")
    assert house.wait(15).shown == [RED] * 4
    assert running(house) is None


BY_HAND = [
    {"op": "fill", "color": "white"},
    {"op": "fill", "color": "white", "timeout": 1},
    {"op": "light", "on": False},
    {"op": "light", "on": "toggle"},
    {"op": "light", "color": "white"},
    {"op": "frame", "payload": bytes(WHITE)},
    {"op": "release"},
]


@pytest.mark.parametrize("name", ["evening", "party"])
@pytest.mark.parametrize("request_", BY_HAND, ids=str)
def test_setting_a_light_by_hand_stops_it(house, name, request_):
    start(house, name)
    house.do(target="left", **request_)
    assert running(house) is None
    before = house.wait(2).shown
    assert house.wait(10).shown == before


def test_a_scene_or_another_playlist_stops_it(house):
    start(house)
    start(house, "party")
    assert house.wait(10.01).shown[2:] == [RED] * 2
    house.do("scene", action="next")
    assert running(house) is None


@pytest.mark.parametrize(("name", "after"), [("evening", None), ("party", "party")])
def test_dimming_stops_scenes_which_would_undo_it_but_not_effects(house, name, after):
    start(house, name)
    house.do("light", target="left", brightness=0.2)
    assert running(house.wait(21)) == after
    assert house.shown[0] == (51, 0, 0)


def test_a_light_that_it_does_not_set_can_be_set(house):
    start(house, "party")
    house.fill("blue", "right")
    assert running(house) == "party"


def test_it_goes_on_beneath_a_notification_and_a_sign(house):
    start(house)
    house.fill("white", priority=200, timeout=12)
    player = Peer(house)
    player.ask(op="play", priority=150)
    house.wait(13)
    assert house.shown[0] == GREEN
    assert player.ask(bytes(WHITE), op="frame", priority=150)["ok"]


COVERS = {
    "a notification": {"op": "fill", "color": "white", "priority": 200, "timeout": 60},
    "a higher stream": {"op": "frame", "payload": bytes(WHITE) * 4, "priority": 150, "timeout": 60},
}
TAKERS = {
    "a script": {"op": "frame", "payload": bytes(BLUE) * 2},
    "a stream": {"op": "frame", "payload": bytes(BLUE) * 2, "timeout": 5},
    "a timed fill": {"op": "fill", "color": "blue", "timeout": 5},
}


@pytest.mark.parametrize("name", ["evening", "party"])
@pytest.mark.parametrize("cover", COVERS)
def test_it_goes_on_beneath_whatever_is_drawn_higher(house, name, cover):
    start(house, name)
    house.do(target="desk", **COVERS[cover])
    assert running(house.wait(25)) == name


@pytest.mark.parametrize("name", ["evening", "party"])
@pytest.mark.parametrize("cover", COVERS)
@pytest.mark.parametrize("taker", TAKERS)
def test_what_takes_the_lights_place_stops_it_even_while_both_are_covered(house, name, cover, taker):
    start(house, name)
    house.do(target="desk", **COVERS[cover])
    house.do(target="left", **TAKERS[taker])
    assert running(house) is None


def test_a_stream_beneath_it_does_not_stop_it(house):
    start(house)
    house.frame([WHITE] * 4, "desk", priority=50, timeout=60)
    assert house.wait(10.01).shown == [GREEN] * 4


def test_a_sleep_timer_outlasts_the_steps_and_then_ends_it(house):
    start(house)
    house.do("light", target="left", on=True, off_after=25)
    assert house.wait(21).shown[0] == BLUE
    assert house.wait(30).shown == [BLACK, BLACK, BLUE, BLUE]


def test_its_steps_are_not_written_to_the_card(house):
    start(house)
    written = house.wait(6).state_file.stat().st_mtime_ns
    for _ in range(8):
        house.wait(10).fill("white", priority=200, timeout=1)
    assert house.state_file.stat().st_mtime_ns == written


@pytest.mark.parametrize(
    "request_",
    [
        {"op": "fill", "color": "white", "target": "right"},
        {"op": "fill", "color": "white", "priority": 150},
        {"op": "brightness", "value": 0.5, "target": "left"},
        {"op": "reload"},
    ],
    ids=str,
)
def test_a_request_that_changes_nothing_does_not_have_the_step_written(house, request_):
    start(house, "party")
    house.do(**request_)
    written = house.wait(6).state_file.read_bytes()
    house.wait(10).do(**request_)
    assert house.wait(2).state_file.read_bytes() == written


def test_its_dimming_is_written(house):
    start(house, "party")
    house.wait(21).do("brightness", value=0.2, target="left")
    on_the_card = house.wait(6).state_file.read_bytes()
    house.stop()
    house.state_file.write_bytes(on_the_card)
    assert house.start().shown[0] == (51, 0, 0)


def test_its_steps_do_not_have_a_sleep_timer_written_more_often(house):
    start(house)
    house.do("light", target="desk", on=True, off_after=1000)
    written = house.wait(6).state_file.read_bytes()
    assert house.wait(85).state_file.read_bytes() == written
    assert house.wait(20).state_file.read_bytes() != written


def test_a_stream_that_is_forced_off_does_not_stop_it(house):
    house.frame([GREEN] * 4, "desk", timeout=20)
    house.do("light", target="desk", on="toggle")
    start(house)
    house.frame([WHITE] * 4, "desk", timeout=20)
    assert house.wait(10.01).shown == [GREEN] * 4
    assert running(house) == "evening"


def test_a_restart_goes_on_from_the_step_that_showed(house):
    start(house)
    house.wait(11).restart()
    assert house.shown[0] == GREEN
    assert house.wait(10.01).shown[0] == BLUE


def test_it_comes_back_after_a_power_cut(house):
    start(house)
    on_the_card = house.wait(25).state_file.read_bytes()
    house.stop()
    house.state_file.write_bytes(on_the_card)
    assert running(house.start()) == "evening"
    assert house.wait(10.01).shown[0] == GREEN


def test_one_that_was_stopped_stays_so_after_a_power_cut(house):
    start(house)
    house.wait(15).do("playlist", action="stop")
    on_the_card = house.wait(6).state_file.read_bytes()
    house.stop()
    house.state_file.write_bytes(on_the_card)
    assert running(house.start()) is None
    assert house.shown[0] == GREEN


def test_without_restore_it_does_not_come_back(house):
    start(house)
    assert running(house.restart(CONFIG.replace("restore = true", ""))) is None
    assert house.wait(11).bus.dark


@pytest.mark.parametrize(
    ("steps", "shelf_is_restored", "comes_back"),
    [
        ('scenes = ["Red"]', True, True),
        ('scenes = ["Red"]', False, False),
        ('effects = ["fire"]\ntarget = "both"', True, True),
        ('effects = ["fire"]\ntarget = "both"', False, False),
        ('effects = ["fire"]\ntarget = "shelf"', False, False),
        ('effects = ["fire"]\ntarget = "desk"', False, True),
    ],
)
def test_it_comes_back_only_if_all_the_strips_that_it_sets_have_restore(
    make_world, steps, shelf_is_restored, comes_back
):
    config = LIGHTS + SHELF + "restore = true\n" * shelf_is_restored + BOTH + f"[playlists.p]\n{steps}"
    world = make_world(config, chains=[(0, 4), (1, 4)]).start()
    world.fill("red", "both")
    world.do("scene", action="save", name="Red")
    start(world, "p")
    assert running(world.restart()) == ("p" if comes_back else None)


def test_scenes_do_not_come_back_to_a_strip_that_has_lost_restore_meanwhile(make_world):
    world = make_world(CONFIG + SHELF + "restore = true", chains=[(0, 4), (1, 4)]).start()
    world.fill("red", "shelf")
    world.do("scene", action="save", name="Red")
    start(world)
    assert world.restart(CONFIG + SHELF).wait(11).buses[1].dark


def test_a_stored_playlist_and_toggle_open_whole(make_world):
    world = make_world(CONFIG)
    shutil.copy(REPO / "tests/formats/state-3-playlist.json", world.state_file)
    assert running(world.start()) == "party"
    assert world.wait(10.01).shown == [RED, RED, BLACK, BLACK]
    assert world.do("light", target="right", on="toggle")
    assert world.shown[2:] == [BLUE] * 2


def test_a_reload_keeps_changes_or_ends_it(house):
    start(house)
    house.wait(6).reload(CONFIG)
    assert house.wait(5).shown[0] == GREEN
    house.reload(CONFIG.replace('"10s"', '"1s"').replace(', "Blue"', ""))
    assert house.wait(1.01).shown[0] == RED
    house.reload(LIGHTS)
    assert running(house) is None


def test_a_missing_scene_is_named_and_passed_over(house):
    house.do("scene", action="delete", name="Lime")
    assert "unknown scene 'Lime'" in start(house)["notes"][0]
    assert house.wait(10.01).shown[0] == BLUE
    for name in ("Red", "Blue"):
        house.do("scene", action="delete", name=name)
    assert running(house.wait(10.01)) is None
    assert "has nothing to show" in house.refusal("playlist", action="start", name="evening")["message"]


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"action": "start", "name": "evning"}, "unknown_playlist"),
        ({"action": "start"}, "bad_request"),
        ({"action": "next"}, "not_running"),
    ],
)
def test_a_bad_request_is_refused(house, fields, code):
    assert house.refusal("playlist", **fields)["code"] == code


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("", "p.scenes: missing"),
        ('scenes = "a"', "p.scenes: must be a list"),
        ('scenes = ["a"]\neffects = ["fire"]', "not both"),
        ('scenes = ["a"]\ntarget = "desk"', "only a playlist of effects has one"),
        ('effects = ["fyre"]', r"p.effects\[0\]: takes an effect"),
        ('effects = [{ effect = "fire", palette = "x" }]', "unknown palette"),
        ('effects = ["fire"]\ntarget = "dsk"', "unknown target"),
        ('effects = ["red", "black"]\neach = 0.1', "p.each: must be a number from 0.2"),
        ('effects = ["fire"]\neach = 5\nfade = "1m"', "outlasts a step"),
    ],
)
def test_a_mistake_in_the_config_is_named(keys, message):
    with pytest.raises(ConfigError, match=message):
        setup_of(f"{DESK}[playlists.p]\n{keys}")
