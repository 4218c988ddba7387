import errno
import json
from unittest.mock import Mock

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED

CONFIG = DESK + zone("left", 0, 2)
EVENING = [(102, 0, 0)] * 2 + [(0, 0, 51)] * 2


def scene(world, action, name="evening", **fields):
    return world.do("scene", action=action, name=name, **fields).get("scenes")


@pytest.fixture
def house(make_world):
    world = make_world(CONFIG).start()
    world.do("light", target="desk", color="blue", brightness=0.2)
    world.do("light", target="left", color="red", brightness=0.4)
    assert (scene(world, "save"), world.shown) == (["evening"], EVENING)
    return world.wait(1)


def test_a_scene_brings_all_lights_back_and_outlasts_a_power_cut_without_restore(house):
    saved = house.state_file.read_bytes()
    assert house.restart().bus.dark
    house.fill("lime", "left")
    scene(house, "apply")
    assert (house.shown, house.status()["scenes"], house.state_file.read_bytes()) == (
        EVENING,
        ["evening"],
        saved,
    )


def test_a_scene_keeps_effects_temperatures_gammas_and_lights_that_are_off(house):
    house.do("effect", target="desk", name="chase", color="2700K", speed=3, gamma=2)
    house.do("light", target="left", on=False)
    before = house.status()["targets"]
    scene(house, "save", "party")
    scene(house.restart(), "apply", "party")
    for name, target in house.status()["targets"].items():
        assert (target["holder"], target["light"]["kelvin"]) == (
            before[name]["holder"],
            before[name]["light"]["kelvin"],
        )
    assert house.daemon.renderer.picture.layers["desk", 100].options.gamma == 2


def test_a_scene_of_dark_lights_turns_them_off_and_one_with_frames_uses_the_lights_colour(house):
    house.frame([GREEN] * 4, "desk")
    house.fill("white", "desk", priority=200, timeout=1)
    scene(house, "save", "frames")
    scene(house.restart(), "save", "dark")
    scene(house, "apply", "frames")
    assert house.shown == [(0, 0, 102)] * 2 + [(0, 0, 51)] * 2
    scene(house, "apply", "dark")
    assert house.shown == [BLACK] * 4


def test_a_scene_can_fade_in(house):
    house.do("light", target="desk", on=False)
    scene(house, "apply", fade="2s")
    assert house.wait(1).shown[3] == pytest.approx((0, 0, 25), abs=1)
    assert house.wait(1.1).shown == EVENING


def test_lights_that_the_config_has_lost_are_passed_over_and_stay_in_the_scene(house):
    scene(house.restart(DESK), "apply")
    assert house.shown == [(0, 0, 51)] * 4
    scene(house, "save", "other")
    scene(house.restart(CONFIG), "apply")
    assert house.shown == EVENING


def test_a_deleted_scene_stays_deleted(house):
    assert scene(house, "delete") == []
    assert scene(house.restart(), "list", None) == []


def test_scenes_follow_state_file_to_a_new_path(house):
    house.reload(f'state_file = "{house.folder}/new.json"\n{CONFIG}')
    assert house.restart().status()["scenes"] == ["evening"]


def test_a_scene_that_another_daemon_saved_meanwhile_is_kept(house):
    state = json.loads(house.state_file.read_text())
    state["scenes"]["theirs"] = state["scenes"]["evening"]
    house.state_file.write_text(json.dumps(state))
    scene(house, "delete")
    assert house.restart().status()["scenes"] == ["theirs"]


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"action": "apply", "name": "evenin"}, "unknown_scene", "Did you mean 'evening'?"),
        ({"action": "delete", "name": "x"}, "unknown_scene", "Choose from: evening"),
        ({"action": "save"}, "bad_request", "name: missing"),
        ({"action": "save", "name": "a\nb"}, "bad_request", "printable"),
        ({"action": "load", "name": "evening"}, "bad_request", "unknown action"),
    ],
)
def test_a_bad_scene_request_names_its_fix(house, fields, code, words):
    error = house.refusal("scene", **fields)
    assert (error["code"], words in error["message"]) == (code, True)


def test_there_are_at_most_64_scenes_and_one_can_always_be_replaced(house, monkeypatch):
    monkeypatch.setattr("ledd.state.store.write_state", Mock())
    for number in range(63):
        scene(house, "save", str(number))
    assert house.refusal("scene", action="save", name="more")["code"] == "too_many_scenes"
    assert len(scene(house, "save")) == 64


def test_a_scene_that_cannot_be_stored_is_refused(house, monkeypatch):
    monkeypatch.setattr("os.fsync", Mock(side_effect=OSError(errno.ENOSPC, "No space")))
    error = house.refusal("scene", action="save", name="more")
    assert (error["code"], "No space" in error["message"], house.status()["scenes"]) == (
        "not_saved",
        True,
        ["evening"],
    )


def test_an_applied_scene_is_restored(make_world):
    world = make_world(DESK + "restore = true").start()
    world.fill("red")
    scene(world, "save")
    world.fill("blue")
    assert world.restart().shown == [BLUE] * 4
    scene(world, "apply")
    assert world.wait(6).restart().shown == [RED] * 4


def test_the_status_names_the_scene_that_shows_unchanged(house):
    assert house.status()["scene"] == "evening"
    house.fill("lime", "desk", priority=200, timeout=1)
    assert house.status()["scene"] == "evening"
    house.do("light", target="desk", on="toggle")
    assert house.status()["scene"] is None
    house.do("light", target="desk", on="toggle")
    assert house.status()["scene"] == "evening"


@pytest.mark.parametrize(
    "change",
    [
        {"op": "fill", "color": "lime"},
        {"op": "light", "brightness": 0.5},
        {"op": "light", "on": False},
        {"op": "frame", "payload": bytes(GREEN)},
        {"op": "frame", "payload": bytes(GREEN), "priority": 150, "timeout": 5},
    ],
    ids=str,
)
def test_a_change_to_any_light_ends_that(house, change):
    house.do(target="left", **change)
    assert house.status()["scene"] is None


def test_next_goes_round_the_scenes_and_past_one_that_looks_the_same(house):
    scene(house, "save", "twin")
    house.fill("lime", "desk")
    scene(house, "save", "green")
    seen = [house.do("scene", action="next") and house.status()["scene"] for _ in range(4)]
    assert seen == ["evening", "twin", "green", "evening"]
    house.fill("black", "desk")
    house.do("scene", action="next")
    assert house.status()["scene"] == "twin"


def test_next_without_a_scene_says_how_to_save_one(world):
    assert "ledd scene save" in world.refusal("scene", action="next")["message"]


def test_a_state_file_that_an_editor_gave_a_byte_order_mark_opens(house):
    house.stop()
    house.state_file.write_bytes(b"\xef\xbb\xbf" + house.state_file.read_bytes())
    assert house.start().status()["scenes"] == ["evening"]
