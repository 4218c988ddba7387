"""The docs' examples, run as they are written."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest

from ledd.config import schema
from ledd.config.inputs import InputConfig
from ledd.config.playlists import PlaylistConfig
from ledd.config.remote import MqttConfig, WebConfig, WledConfig
from ledd.config.setup import build_setup
from ledd.config.starter import starter_config
from ledd.config.supplies import SupplyConfig
from ledd.config.zones import Panels, ZoneConfig
from ledd.values.validation import Model
from tests.rig.daemon import BLACK, DESK, GREEN, LEDD, RED, REPO
from tests.rig.docs import PAGES, configs, examples
from tests.rig.setups import setup_of
from tests.rig.tools import need
from tests.rig.virtual import host_of


@pytest.mark.parametrize("text", configs(), ids=range(len(configs())))
def test_each_config_example_is_valid(text):
    assert setup_of(text).strips


PROGRAMS = examples("python", [page for page in PAGES if page.name != "recipes.md"])


@pytest.mark.parametrize("code", PROGRAMS, ids=range(len(PROGRAMS)))
def test_each_python_example_lights_the_strip(start, code):
    daemon = start(DESK.replace("4", "60"))
    subprocess.run([sys.executable, "-c", code], env=daemon.env, check=True)
    assert set(daemon.shown()) != {BLACK}


def shell(daemon, page, containing, without=None):
    (code,) = (code for code in examples("sh", [REPO / "docs" / page]) if containing in code)
    code = "\n".join(line for line in code.splitlines() if not (without and without in line))
    env = daemon.env | {"PATH": f"{Path(LEDD).parent}:{daemon.env['PATH']}"}
    return subprocess.check_output(
        ["bash", "-eo", "pipefail", "-c", code], env=env, cwd=daemon.folder, text=True
    )


def test_the_shell_example_gets_its_replies(daemon):
    need("socat")
    replies = shell(daemon, "protocol.md", "socat").splitlines()
    assert list(map(json.loads, replies)) == [{"id": 1, "ok": True}, {"id": 2, "ok": True}]
    assert daemon.shown() == [RED, GREEN, (255, 165, 0), (255, 165, 0)]


def test_the_notification_recipe(daemon):
    shell(daemon, "picture.md", "--timeout")
    daemon.wait_shown([RED] * 4)
    assert daemon.client.status()["targets"]["desk"]["layers"][-1]["look"]["effect"] == "rainbow"


def test_the_video_recipe(start):
    (config,) = examples("toml", [REPO / "docs/picture.md"])
    daemon = start(config)
    top_half_white = "color=black:64x32:d=0.3,drawbox=h=16:color=white:t=fill"
    command = [need("ffmpeg"), "-loglevel", "error", "-f", "lavfi", "-i", top_half_white, "video.mp4"]
    subprocess.run(command, cwd=daemon.folder, check=True)
    shell(daemon, "picture.md", "ffmpeg")
    daemon.client.brightness(1, "sign")  # its reply follows the last frame
    assert [pixel[0] > 128 for pixel in daemon.shown()] == ([True] * 32 + [False] * 32) * 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text())):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_lamp_and_scene_recipes(daemon):
    shell(daemon, "lights.md", "--off-after")
    light = daemon.client.status()["targets"]["desk"]["light"]
    assert {"on": True, "kelvin": 2700, "brightness": 0.5}.items() <= light.items()
    assert shell(daemon, "lights.md", "scene save") == "evening\nevening\n"


def test_the_playlist_example(start):
    daemon = start(DESK + examples("toml", [REPO / "docs/lights.md"])[0])
    shell(daemon, "lights.md", "playlist start")
    assert daemon.client.status()["targets"]["desk"]["light"]["effect"] in ("fire", "aurora", "meteor")


@pytest.mark.process
def test_the_schedule_recipe_is_a_valid_pair_of_units(tmp_path):
    units = [tmp_path / f"ledd-evening.{kind}" for kind in ("service", "timer")]
    for unit, text in zip(units, examples("ini"), strict=True):
        unit.write_text(text)
    result = subprocess.run(
        [need("systemd-analyze"), "verify", "--recursive-errors=no", *units], capture_output=True, check=False
    )
    assert (result.returncode, result.stderr) == (0, b"")


def keys_of(model):
    """Yield a table's keys, and those of the tables inside it."""
    for key, field in model.model_fields.items():
        yield key
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and issubclass(inner, Model) and key != "panels":
                yield from keys_of(inner)


TABLES = {
    "`[strips.NAME]`": [schema.StripConfig, schema._StartEffect],
    "`[zones.NAME]`": [ZoneConfig, Panels],
    "`[chips.NAME]`": [schema.ChipConfig, schema.ClockedChipConfig],
    "`[supplies.NAME]`": [SupplyConfig],
    "`[palettes.NAME]`": [schema.PaletteConfig],
    "`[playlists.NAME]`": [PlaylistConfig],
    "`[[inputs]]`": [InputConfig],
    "`[web]`": [WebConfig],
    "`[wled]`": [WledConfig],
    "`[mqtt]`": [MqttConfig],
    "Top level": [schema.TopConfig],
}


@pytest.mark.parametrize("heading", TABLES)
def test_one_page_lists_every_config_key_and_no_other(heading):
    page = (REPO / "docs/config.md").read_text()
    section = page.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    rows = [row for row in section.splitlines() if row.startswith("| `")]
    keys = {key for model in TABLES[heading] for key in keys_of(model)}
    if heading == "Top level":
        keys -= {re.search(r"\w+", other)[0] for other in TABLES}
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall("`([^`]+)`", " ".join(rows)))))
    assert {key for row in rows for key in re.findall(r"\w+", row.split("|")[1])} <= keys


def test_the_readmes_first_commands_work_on_the_starter_config(start):
    daemon = start(starter_config())
    assert "starting limit of 500 mA" in daemon.ledd("fill", "white").stderr
    shell(daemon, "../README.md", "ledd effect fire", without="doctor")
    assert daemon.client.status()["targets"]["main"]["light"]["brightness"] == 0.4


@pytest.mark.parametrize("board", ["pi3", "pi5"])
def test_the_dithering_lengths_are_true(board):
    table = re.findall(r"`(\S+)` \| (\d+) LEDs \| (\d+) LEDs", (REPO / "docs/picture.md").read_text())
    assert len(table) == 3
    for chip, quarter, half in table:
        for count, steps in ((int(quarter), 4), (int(quarter) + 2, 2), (int(half), 2), (int(half) + 2, 1)):
            tables = {"strips": {"a": {"chip": chip, "count": count, "dither": True}}}
            assert build_setup("", tables, host_of(board)).strips["a"].dither_steps == steps
