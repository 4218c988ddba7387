"""The docs' examples, run as they are written."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.rig.daemon import BLACK, DESK, GREEN, LEDD, RED, REPO
from tests.rig.docs import PAGES, configs, examples
from tests.rig.setups import setup_of
from tests.rig.tools import need


@pytest.mark.parametrize("text", configs(), ids=range(len(configs())))
def test_each_config_example_is_valid(text):
    assert setup_of(text).strips


@pytest.mark.parametrize("code", examples("python"), ids=range(len(examples("python"))))
def test_each_python_example_lights_the_strip(start, code):
    daemon = start(DESK.replace("4", "60"))
    subprocess.run([sys.executable, "-c", code], env=daemon.env, check=True)
    assert set(daemon.shown()) != {BLACK}


def shell(daemon, page, containing):
    (code,) = (code for code in examples("sh", [REPO / "docs" / page]) if containing in code)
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
    assert shell(daemon, "lights.md", "scene save") == "evening\n"


@pytest.mark.process
def test_the_schedule_recipe_is_a_valid_pair_of_units(tmp_path):
    units = [tmp_path / f"ledd-evening.{kind}" for kind in ("service", "timer")]
    for unit, text in zip(units, examples("ini"), strict=True):
        unit.write_text(text)
    result = subprocess.run(
        [need("systemd-analyze"), "verify", "--recursive-errors=no", *units], capture_output=True, check=False
    )
    assert (result.returncode, result.stderr) == (0, b"")
