"""The commands for lights, against a running daemon."""

import pytest

from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, RED, refusal

ZONES = zone("a", 0, 1) + zone("b", 1, 1)


@pytest.fixture
def house(start):
    return start(DESK + ZONES)


def run(daemon, command):
    result = daemon.ledd(*command.split())
    assert result.returncode == 0, result.stderr
    return result.stdout + result.stderr


def test_several_targets_all_get_the_colour_and_a_wrong_one_stops_all(house):
    run(house, "fill 255 0 0 -t a -t b")
    assert "unknown target 'c'" in refusal(house.ledd("fill", "blue", "-t", "a", "-t", "c"))
    assert "one target" in refusal(house.ledd("watch", "-t", "a", "-t", "b"), 2)
    assert house.shown() == [RED, RED, BLACK, BLACK]


def test_on_and_off(house):
    run(house, "on blue --brightness 20% --off-after 1h")
    assert house.client.status()["targets"]["desk"]["light"]["off_after"] > 3500
    run(house, "off --all")
    run(house, "on")
    assert house.shown() == [(0, 0, 51)] * 4


def test_off_under_a_stream_names_force_which_works(house):
    house.client.frame([BLUE] * 4, priority=150)
    assert "--force" in run(house, "off")
    run(house, "off --force")
    assert house.shown() == [BLACK] * 4


def test_brightness_is_read_set_and_changed_by_a_step(house):
    for change, level in (("50%", "50%"), ("+10%", "60%"), ("-0.25", "35%"), ("+90%", "100%")):
        run(house, f"brightness {change}")
        assert run(house, "brightness -t desk") == f"{level}\n"
    run(house, "brightness 50% -t a")
    assert "The zone a stays dimmed to 50%" in run(house, "brightness 40%")
    assert (
        run(house, "brightness")
        == "desk: 40%\na: 50% of its strip's, which makes 20%\nb: 100% of its strip's, which makes 40%\n"
    )


def test_fill_says_why_it_stays_dark(house):
    run(house, "brightness 0")
    assert "the brightness of desk is 0" in run(house, "fill red -t a")


def test_effect_off_brings_the_colour_back_and_release_all_clears_everything(house):
    for command in ("fill red", "effect rainbow", "effect fire -p 200", "effect off -p 200", "effect off"):
        run(house, command)
    assert house.shown() == [RED] * 4
    run(house, "fill blue -t a -p 7 --timeout 10m")
    run(house, "release --all")
    assert [target["layers"] for target in house.client.status()["targets"].values()] == [[]] * 3
    assert "is no time" in refusal(house.ledd("fill", "red", "--fade", "soon"), 2)


def test_scenes(house):
    for command in (
        "fill red",
        "scene save warm",
        "fill blue",
        "scene save cold",
        "scene apply warm --fade 0s",
        "scene delete cold",
    ):
        run(house, command)
    assert (run(house, "scene list"), house.shown()) == ("warm\n", [RED] * 4)
    assert "unknown scene 'cold'" in refusal(house.ledd("scene", "apply", "cold"))


@pytest.mark.parametrize("step", ["brightness +10% -t a", "on -b +10% -t a", "brightness +10% -t desk -t a"])
@pytest.mark.parametrize("setting", ["on red -b 40% -t desk -t a", "on red -b 40%"])
def test_a_step_goes_on_from_what_the_leds_get(house, setting, step):
    run(house, setting)
    run(house, step)
    assert house.shown()[0] == (128, 0, 0)


@pytest.mark.parametrize("step", ["brightness +10% -t a", "on -b +10% -t a"])
def test_a_zone_that_was_set_as_a_share_steps_as_a_share(house, step):
    for command in ("on red -b 40%", "brightness 40% -t a", step):
        run(house, command)
    assert house.shown()[0] == (51, 0, 0)


def test_off_under_a_script_names_force(house):
    with house.connect() as script:
        script.frame([BLUE] * 4, "desk", source="script", timeout=600)
    assert "script has just drawn on it, and may again. To keep it dark, add --force" in run(house, "off")


def test_a_step_for_a_share_of_a_dark_strip_does_not_jump_to_full(start):
    daemon = start(DESK + zone("left", 0, 2))
    daemon.client.light("desk", color="white")
    daemon.client.brightness(0.5, "left")
    daemon.client.brightness(0, "desk")
    daemon.ledd("on", "-b", "+20%", "-t", "left")
    assert daemon.shown()[0] == (51, 51, 51)


@pytest.mark.parametrize(("dimming", "told"), [("linear", True), ("even", False)])
def test_brightness_says_when_the_limit_leaves_it_without_effect(start, dimming, told):
    daemon = start(f'{DESK}max_ma = 60\ndimming = "{dimming}"\n')
    run(daemon, "on white")
    assert ("the current limit is acting" in run(daemon, "brightness 80%")) == told
    assert run(daemon, "brightness 5%") == ""


def test_toggle_scene_next_and_playlists(start):
    daemon = start(DESK + '[playlists."late show"]\neffects = ["red", "blue"]\neach = "1h"')
    assert daemon.ledd("playlist", "list").stdout == "late show\n"
    assert "run: ledd playlist start late show" in refusal(daemon.ledd("playlist", "late", "show"), 2)
    daemon.ledd("playlist", "start")
    daemon.ledd("scene", "save", "first")
    daemon.ledd("playlist", "next")
    assert daemon.shown() == [(0, 0, 255)] * 4
    assert "playlist late show is running" in daemon.ledd("status").stdout
    daemon.ledd("toggle")
    assert daemon.shown() == [(0, 0, 0)] * 4
    assert "no playlist is running" in refusal(daemon.ledd("playlist", "next"))
    assert daemon.ledd("scene", "next").stdout == "first\n"
    assert "run: ledd scene apply first" in refusal(daemon.ledd("scene", "first"), 2)
