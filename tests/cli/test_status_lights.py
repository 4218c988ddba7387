"""The commands for status lights, against a running daemon."""

import pytest

from tests.rig.daemon import BLACK, DESK, RED, refusal, wait_for


@pytest.fixture
def desk(start):
    return start(DESK + "refresh_s = 0\n")


def light(daemon):
    return daemon.client.status()["targets"]["desk"]["light"]


def test_on_starts_the_effect_that_its_option_names(desk):
    refusal(desk.ledd("on", "--effect", "candle"), 0)
    assert light(desk)["effect"] == "candle"


def test_on_draws_that_effect_in_the_colour_that_is_given(desk):
    refusal(desk.ledd("on", "blue", "--effect", "breathe"), 0)
    assert desk.client.status()["targets"]["desk"]["holder"]["look"]["color"] == [0, 0, 255, 0]


def test_on_refuses_two_effects(desk):
    assert "Name one effect" in refusal(desk.ledd("on", "fire", "--effect", "candle"), 2)


def test_on_says_so_when_its_effect_is_a_colour(desk):
    assert "is a colour" in refusal(desk.ledd("on", "--effect", "red"))


@pytest.mark.parametrize(
    "command", [("fill", "red"), ("effect", "bar", "--color", "red", "--intensity", "1")]
)
def test_an_alarm_with_its_own_brightness_is_bright_above_a_dimmed_light(desk, command):
    desk.client.light(color="blue", brightness=0.02)
    refusal(desk.ledd(*command, "--brightness", "100%", "--priority", 200), 0)
    assert desk.shown() == [RED] * 4


def test_the_light_is_as_dim_as_before_once_the_alarm_has_gone(desk):
    desk.client.light(color="blue", brightness=0.2)
    refusal(desk.ledd("effect", "blink", "-b", "100%", "-p", 200, "--timeout", "0.2"), 0)
    desk.wait_shown([(0, 0, 51)] * 4)


def test_a_layers_brightness_is_no_step(desk):
    assert "ledd brightness" in refusal(desk.ledd("fill", "red", "--brightness", "+10%"), 2)


def test_a_bar_can_be_emptied(desk):
    desk.client.fill("red")
    refusal(desk.ledd("effect", "bar", "--intensity", "0%"), 0)
    assert desk.shown() == [BLACK] * 4


def test_the_intensity_alone_moves_a_bar_and_keeps_its_colour(desk):
    desk.client.effect("bar", color="red", intensity=0)
    desk.client.light(intensity=0.75)
    assert desk.shown() == [RED, RED, RED, BLACK]


@pytest.mark.parametrize("name", ["sunrise", "sunset"])
def test_a_duration_of_half_an_hour_is_a_thirtieth_of_the_speed(desk, name):
    refusal(desk.ledd("effect", name, "--duration", "30m"), 0)
    assert light(desk)["speed"] == pytest.approx(1 / 30)


@pytest.mark.parametrize(
    ("words", "fix"),
    [
        ("blink --duration 5s", "use --timeout"),
        ("sunset --duration 2h", "from 0.6s to 100m"),
        ("sunset --duration 0", "from 0.6s to 100m"),
        ("sunset --duration 5m --speed 2", "not both"),
    ],
)
def test_a_duration_that_cannot_be_is_refused_with_the_fix(desk, words, fix):
    assert fix in refusal(desk.ledd("effect", *words.split()), 2)


def test_an_alarm_above_a_brightness_of_0_is_not_said_to_stay_dark(desk):
    desk.client.brightness(0)
    assert refusal(desk.ledd("fill", "red", "-b", "100%", "-p", 200), 0) == ""


def test_a_sunset_turns_its_light_off(desk):
    desk.client.effect("sunset", speed=100)
    wait_for(lambda: not light(desk)["on"])
    desk.wait_shown([BLACK] * 4)


def test_on_gives_light_after_a_sunset(desk):
    desk.client.effect("sunset", speed=30)
    wait_for(lambda: not light(desk)["on"])
    desk.client.light(on=True)
    assert desk.shown() != [BLACK] * 4


def test_a_sunset_that_is_hurried_turns_its_light_off_sooner(desk):
    desk.client.effect("sunset", speed=0.01)
    desk.client.light(speed=100)
    wait_for(lambda: not light(desk)["on"])
