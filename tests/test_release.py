"""What was written against an earlier release, or stored by it, works with this one."""

import json
import random
import subprocess
import sys

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLUE, DESK, REPO, wait_for
from tests.rig.datasheets import colors
from tests.rig.tools import missing, need

RELEASES = ["0aa119c", "68b3630"]
CONFIG = DESK + "restore = true\n" + zone("left", 0, 2)
PROGRAM = """
import json, ledd
from ledd import Client, Frame, LeddError
from ledd.compat import Color, NeoPixel, PixelStrip
from ledd.client import Client as Same
from ledd.errors import LeddError as Too

assert (Same, Too) == (Client, LeddError)
with Client(timeout=20) as leds:
    leds.effect("fire", color="red", speed=2, priority=20, gamma=2, source="old")
    leds.frame([(1, 2, 3)], "left", offset=1, priority=200, timeout=60, wait=False)
    leds.off(fade=0)
    assert next(leds.watch(fps=10)) == Frame("desk", "rgb", bytes([0, 0, 0, 1, 2, 3, *[0] * 6]))
    leds.release("left", priority=200)
    pixels = NeoPixel(18, 4, target="desk")
    pixels.fill((9, 9, 9))
    strip = PixelStrip(4, 18)
    strip.begin()
    strip.setPixelColor(0, Color(1, 1, 1))
    strip.show()
    leds.fill("red")
    leds.fill([0, 0, 255], "left")
    leds.brightness(0.2, "left")
    assert leds.reload() == []
    try:
        leds.fill("red", "nowhere")
    except LeddError as error:
        print(json.dumps([ledd.__file__, error.code, leds.status()]))
"""


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """The environment in which Python and the ledd command are the release's."""
    if subprocess.run([need("git"), "cat-file", "-e", request.param], cwd=REPO, check=False).returncode:
        missing(f"this checkout lacks commit {request.param}")
    folder = tmp_path_factory.mktemp("release")
    source = f"git+file://{REPO}@{request.param}"
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, source], check=True
    )
    return {"PYTHONPATH": str(folder)}


def run_program(daemon, env):
    command = [sys.executable, "-c", PROGRAM]
    path, code, status = json.loads(subprocess.check_output(command, env=daemon.env | env, cwd=daemon.folder))
    assert path.startswith(env.get("PYTHONPATH", str(REPO)))
    assert (code, daemon.shown()) == ("unknown_target", [(0, 0, 51)] * 2 + [(255, 0, 0)] * 2)
    return status


def key_paths(value, path=""):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    )
    return {path}.union(*(key_paths(child, f"{path}.{key}") for key, child in children))


def test_the_releases_program_runs_with_either_client_and_finds_every_status_key(start, release):
    released = key_paths(run_program(start(CONFIG, env=release), release))
    for client in (release, {}):
        assert released - key_paths(run_program(start(CONFIG), client)) == set()


def test_the_releases_commands_drive_this_daemon(daemon, release):
    daemon.env |= release
    for command in ("effect fire", "brightness 100%", "status", "release", "off", "reload", "fill blue"):
        assert daemon.ledd(*command.split(), cwd=daemon.folder).returncode == 0
    assert daemon.shown() == [BLUE] * 4


def test_the_state_file_that_the_release_wrote_opens_whole(prepare, release):
    daemon = prepare(CONFIG, env=release)
    with daemon:
        before = run_program(daemon, release)["targets"]
    del daemon.env["PYTHONPATH"]
    sent = len(daemon.pi.bus.frames())
    with daemon:
        assert (
            colors(wait_for(lambda: daemon.pi.bus.frames()[sent:])[0]) == [(0, 0, 51)] * 2 + [(255, 0, 0)] * 2
        )
        after = daemon.client.status()["targets"]
    for name, target in before.items():
        assert target["light"].items() <= after[name]["light"].items()
        for old, new in zip(target["layers"], after[name]["layers"], strict=True):
            assert (old["priority"], old["look"].items() <= new["look"].items()) == (new["priority"], True)


@pytest.mark.parametrize(
    "more", ["", "gamma = 2.2\nbrightness = 0.3\nmax_ma = 100", 'order = "grbw"\nwhite = "extract"']
)
def test_a_config_without_new_keys_gives_the_releases_wire_bytes(start, release, more):
    def last_writes(env):
        daemon = start(DESK.replace("4", "40") + f"refresh_s = 0\n{more}\n" + zone("left", 3, 9), env=env)
        daemon.client.frame(random.Random(1).randbytes(160), "desk", format="rgbw")
        daemon.client.fill("#80402010", "left", gamma=1.5)
        daemon.client.brightness(0.7, "left")
        return [(each.clock_hz, each.data) for each in daemon.pi.bus.frames()]

    assert last_writes({}) == last_writes(release)
