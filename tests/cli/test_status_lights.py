"""The commands for status lights, against a running daemon."""

import pytest

from tests.rig.daemon import DESK, refusal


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
