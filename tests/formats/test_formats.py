"""One file for each version of each stored format. None is ever edited; each must open whole."""

import json
import shutil
import tomllib
from pathlib import Path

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


def test_state_format_1_is_written_back_as_format_2_with_nothing_lost(make_world):
    world = make_world(DESK + "restore = true\n" + zone("left", 0, 2))
    shutil.copy(HERE / "state-1.json", world.state_file)
    world.start().do("scene", action="save", name="any")
    old, new = (json.loads(path.read_text()) for path in (HERE / "state-1.json", world.state_file))
    assert new["version"] == 2
    for layer, written in zip(old["layers"], new["layers"], strict=True):
        assert layer.items() <= written.items()
    for name, target in old["targets"].items():
        assert target.pop("look").items() <= new["targets"][name]["look"].items()
        assert target.items() <= new["targets"][name].items()
