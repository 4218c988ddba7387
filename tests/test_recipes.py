"""The page of recipes, run as it is written."""

import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, LEDD, RED, REPO, free_port
from tests.rig.datasheets import colors
from tests.rig.docs import examples
from tests.rig.packets import ddp
from tests.rig.tools import need_module

PAGE = [REPO / "docs/recipes.md"]
# gpiozero's own mock pins stand in for the button, and each line of input presses or releases it.
FINGER = """
import signal, sys
from gpiozero import Device

def work_the_button():
    pin = Device.pin_factory.pin(17)
    for line in sys.stdin:
        pin.drive_low() if line.strip() == "press" else pin.drive_high()

signal.pause = work_the_button
"""


def recipe(language, containing):
    (code,) = (code for code in examples(language, PAGE) if containing in code)
    return code


def env_of(daemon):
    return daemon.env | {"PATH": f"{Path(LEDD).parent}:{daemon.env['PATH']}"}


def sh(daemon, code, *arguments):
    subprocess.run(["sh", "-ec", code, "sh", *arguments], env=env_of(daemon), check=True)


def test_the_button_toggles_and_steps_through_scenes(daemon):
    need_module("gpiozero")
    for color in ("red", "blue"):
        daemon.client.fill(color)
        daemon.client.scene("save", color)
    daemon.client.scene("delete", "blue")
    env = env_of(daemon) | {"GPIOZERO_PIN_FACTORY": "mock"}
    command = [sys.executable, "-c", FINGER + recipe("python", "Button")]
    with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, text=True) as script:
        for expected in (BLACK, BLUE):
            print("press\nrelease", file=script.stdin, flush=True)
            daemon.wait_shown([expected] * 4)
        print("press", file=script.stdin, flush=True)
        daemon.wait_shown([RED] * 4)
        print("release", file=script.stdin, flush=True)
    assert script.returncode == 0
    assert daemon.client.status()["scene"] == "red"


def test_the_wake_up_light_rises_for_half_an_hour_at_full_brightness(daemon):
    daemon.client.brightness(0.05)
    command = recipe("crontab", "sunrise").splitlines()[-1].split(maxsplit=5)[-1]
    sh(daemon, command.replace("\\%", "%"))
    light = daemon.client.status()["targets"]["desk"]["light"]
    assert light["effect"] == "sunrise"
    assert 60 / light["speed"] == pytest.approx(1800, rel=0.02)
    assert light["brightness"] == 1
    assert light["off_after"] == pytest.approx(3600, abs=60)


def test_the_printers_bar_grows_and_then_blinks_over_the_lamp(daemon):
    daemon.client.fill("red")
    sh(daemon, recipe("sh", "bar"), "50")
    assert daemon.shown() == [GREEN, GREEN, BLACK, BLACK]
    sh(daemon, recipe("sh", "bar"), "100")
    layers = daemon.client.status()["targets"]["desk"]["layers"]
    assert [layer["look"]["effect"] for layer in layers] == ["blink", None]
    assert layers[0]["timeout"] <= 10


def test_the_printers_percentage_may_have_decimals(daemon):
    sh(daemon, recipe("sh", "bar"), "75.0")
    assert daemon.shown() == [GREEN, GREEN, GREEN, BLACK]


def test_the_doorbell_is_bright_at_night_and_leaves_the_lamp_dim(start):
    daemon = start(DESK)
    daemon.client.light(color="red", brightness=0.04)
    sh(daemon, recipe("sh", "orange"))
    daemon.wait_shown([(10, 0, 0)] * 4)
    assert [(255, 165, 0)] * 4 in map(colors, daemon.pi.bus.frames())


def test_the_film_is_bright_beside_a_dim_lamp(start):
    port = free_port()
    daemon = start(recipe("toml", "ddp") + f'listen = "127.0.0.1:{port}"\ntimeout_s = 60\n')
    sh(daemon, recipe("sh", "warmwhite"))
    glow = daemon.shown()[-1]
    assert max(glow) == 51
    with socket.socket(type=socket.SOCK_DGRAM) as hyperion:
        hyperion.sendto(ddp(bytes(BLUE) * 40), ("127.0.0.1", port))
    daemon.wait_shown([BLUE] * 40 + [glow] * 20)
    daemon.ledd("toggle", "-t", "lamp")
    assert daemon.shown() == [BLUE] * 40 + [BLACK] * 20
