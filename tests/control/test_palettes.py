"""Palettes and intensity in requests, lights, scenes and the state file."""

import json

import pytest

from ledd.inputs.mqtt import commands, discovery
from tests.rig.daemon import BLUE, DESK, RED

PALETTE = '[palettes.flag]\ncolors = ["red", "blue"]\n'
FLAG = [RED, (170, 0, 85), (85, 0, 170), BLUE]


@pytest.fixture
def house(make_world):
    return make_world(DESK + "restore = true\n" + PALETTE).start()


def look(world):
    light = world.target()["light"]
    return light["effect"], light["palette"], light["intensity"]


def test_on_start_takes_a_palette(make_world):
    world = make_world(DESK + 'on_start = { effect = "gradient", palette = "Flag" }\n' + PALETTE).start()
    assert (world.shown, world.status()["palettes"][-1]) == (FLAG, "flag")


@pytest.mark.parametrize("request_", [{"op": "effect", "name": "lava"}, {"op": "light", "on": True}])
def test_an_unknown_palette_is_refused_and_changes_nothing(house, request_):
    error = house.peer.ask(**request_, palette="flog")["error"]
    assert error == {
        "code": "bad_request",
        "message": "palette: unknown palette 'flog'. Did you mean 'flag'?",
    }
    assert house.target()["layers"] == []


def test_a_light_takes_a_palette_in_place_of_its_colour_and_back(house):
    house.do("light", on=True, color="lime")
    house.do("light", palette="flag")
    assert (house.shown, look(house)) == (FLAG, ("gradient", "flag", 0.5))
    house.do("light", intensity=0)
    assert (house.shown[1], look(house)) == ((252, 0, 3), ("gradient", "flag", 0))
    house.do("light", palette="default")
    assert house.shown[0] == (255, 160, 0)
    house.do("light", color="red")
    assert (house.shown, look(house)) == ([RED] * 4, (None, None, 0.5))
    house.do("light", effect="lava", palette="flag")
    house.do("light", color="lime")
    assert (house.shown[0][::2], look(house)) == ((0, 0), ("lava", None, 0.5))


def test_tuning_a_light_that_is_off_leaves_it_off(house):
    house.do("effect", name="gradient")
    house.do("light", on=False)
    house.do("light", palette="flag")
    assert house.bus.dark
    house.do("light", on=True)
    assert house.shown == FLAG


def test_scenes_the_state_file_and_home_assistant_bring_both_back(house):
    house.do("effect", name="gradient", palette="flag", intensity=0.2)
    shown, saved = house.shown, ("gradient", "flag", 0.2)
    message = json.dumps(discovery.light_state(house.target()["light"], "rgb")).encode()
    house.do("scene", action="save", name="flag")
    assert (house.restart().shown, look(house)) == (shown, saved)
    for request in ({"op": "scene", "action": "apply", "name": "flag"}, commands.request("desk", message)):
        house.do("light", effect="fire")
        house.restart().peer.ask(**request)
        assert (house.shown, look(house)) == (shown, saved)


@pytest.mark.parametrize("change", [{"speed": 9}, {"intensity": 0.5}, {"palette": "rainbow"}])
def test_a_change_does_not_make_an_effect_jump(house, change):
    house.do("effect", name="colorloop")
    before = house.wait(13).shown
    house.do("light", **change)
    assert (
        max(
            abs(a - b)
            for old, new in zip(before, house.shown, strict=True)
            for a, b in zip(old, new, strict=True)
        )
        < 4
    )
