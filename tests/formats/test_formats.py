"""One file for each version of each stored format. None is ever edited; each must open whole."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, DESK
from tests.rig.datasheets import colors
from tests.rig.setups import setup_of

HERE = Path(__file__).parent


def test_config_format_1_opens_whole():
    text = (HERE / "config-1.toml").read_text()
    setup, tables = setup_of(text), tomllib.loads(text)
    for name, strip in setup.strips.items():
        kept = {
            key: value
            for key, value in tables["strips"][name].items()
            if key not in ("on_start", "white_balance")
        }
        assert kept.items() <= dict(strip.config).items()
    assert tables["mqtt"] == dict(setup.mqtt)
    assert setup.zones["sign"].matrix.model_dump() == tables["zones"]["sign"]["matrix"]
    assert (setup.strips["desk"].config.on_start.effect, setup.strips["shelf"].chip.channel_ma) == (
        "chase",
        16.5,
    )
    assert (list(setup.inputs[0].universes), setup.inputs[1].config.channel) == ([3], 2)
    assert setup.web.hosts == ("lights.example",)


def test_state_format_1_opens_whole(prepare):
    daemon = prepare(DESK + "restore = true\n" + zone("left", 0, 2))
    shutil.copy(HERE / "state-1.json", daemon.folder / "state.json")
    with daemon:
        assert daemon.raw().ask(op="light", target="left", on=True, id=1)["ok"]
        assert colors(daemon.pi.bus.transfers()[0]) == [BLACK, BLACK, (51, 13, 0), (51, 13, 0)]
        assert daemon.shown()[0] == (0, 0, 51)
        beneath = daemon.client.status()["targets"]["desk"]["layers"][1]
        assert (beneath["priority"], beneath["look"]["color"]) == (20, None)
        assert (beneath["look"]["effect"], beneath["look"]["speed"]) == ("fire", 2)


def test_state_format_2_opens_whole(make_world):
    config = DESK + 'restore = true\norder = "grbw"\nwhite_kelvin = 3000\n' + zone("left", 0, 2)
    world = make_world(config, order="grbw")
    shutil.copy(HERE / "state-2.json", world.state_file)
    assert world.start().bus.history == [[(0, 0, 0, 102)] * 2 + [(0, 0, 0, 51)] * 2]
    world.do("light", target="desk", effect="fire")
    assert world.target()["light"]["speed"] == 3
    world.do("scene", action="apply", name="evening")
    assert world.shown == [(51, 0, 0, 0)] * 2 + [(0, 0, 64, 0)] * 2


def test_state_format_3_opens_whole(make_world):
    world = make_world(DESK + "restore = true\n" + zone("left", 0, 2))
    shutil.copy(HERE / "state-3.json", world.state_file)
    assert world.start().bus.history == [[BLACK] * 2 + [(32, 0, 0)] * 2]
    desk, left = world.target(), world.target("left")
    assert desk["light"]["off_after"] == 600
    assert desk["brightness"] == 0.2
    assert desk["layers"][1]["look"]["speed"] == 2
    assert left["light"]["share"] == 0.5
    assert left["light"]["kelvin"] == 2700
    world.do("light", target="left", effect="chase")
    assert world.target("left")["light"]["palette"] == "ice"
    world.do("scene", action="apply", name="Café")
    assert world.shown == [(0, 0, 102)] * 2 + [BLACK] * 2


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_state_format_is_written_back_with_nothing_lost(make_world, version):
    def all_there_is_to_see(world):
        seen = [world.status()["targets"], world.shown]
        for request in ({"on": True}, {"effect": "fire"}, {"effect": "chase"}, {"effect": "off"}):
            for name in ("left", "desk"):
                world.wait(1).do("light", target=name, off_after=0, **request)
                seen.append({name: each["light"] for name, each in world.status()["targets"].items()})
        for name in sorted(set(world.status()["scenes"]) - {"new"}):
            world.do("scene", action="apply", name=name)
            seen.append(world.shown)
        return seen

    config = DESK + "restore = true\n" + zone("left", 0, 2)
    world = make_world(config)
    shutil.copy(HERE / f"state-{version}.json", world.state_file)
    world.start().do("scene", action="save", name="new")
    written = world.state_file.read_bytes()
    expected = all_there_is_to_see(world)
    world.stop()
    world.state_file.write_bytes(written)
    assert json.loads(written)["version"] == 3
    assert all_there_is_to_see(world.start()) == expected


def test_lights_of_format_2_that_the_config_lacks_outlast_the_migration(make_world):
    world = make_world(DESK.replace("desk", "shelf") + "restore = true")
    shutil.copy(HERE / "state-2.json", world.state_file)
    world.start().fill("red")
    world.restart(DESK + "restore = true\n" + zone("left", 0, 2))
    assert world.target()["light"]["kelvin"] == 3000
    assert world.target("left")["light"]["brightness"] == 0.4
