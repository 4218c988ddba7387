"""`ledd calibrate`, answered by an eye that misjudges the light of real dies by 0.01 in u'v'."""

import random
import signal
import tomllib

import numpy as np
import pytest

from ledd.setup.calibration import find_screen_white
from ledd.setup.person import Person
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.daemon import DESK, RED
from tests.rig.dies import D65, MEASURED, PARTS
from tests.rig.eye import tint
from tests.setup.test_command import converse

EVERY_STRIP = {"measured": MEASURED} | PARTS
USUAL = (1, 0.7, 0.4)


def calibrate(dies, miss):
    """Return the white that is found, and the number of answers."""
    shown, answers = [], []

    def read(*_):
        answers.append(tint(dies.uv(shown[-1]) - D65 + miss()))
        return answers[-1]

    return find_screen_white(Person(print, read), shown.append, USUAL), len(answers)


def towards(angle):
    return 0.01 * np.array([np.cos(angle), np.sin(angle)])


@pytest.mark.parametrize("dies", EVERY_STRIP.values(), ids=EVERY_STRIP)
def test_an_eye_that_misses_anew_each_time_finds_white_in_a_dozen_answers(dies):
    rng = random.Random(1)
    runs = [calibrate(dies, lambda: towards(rng.uniform(0, 2 * np.pi))) for _ in range(30)]
    assert max(count for _, count in runs) <= 12
    assert np.median([dies.error(white) for white, _ in runs]) <= 0.01
    assert max(dies.error(white) for white, _ in runs) <= 0.02


@pytest.mark.parametrize("eighth", range(8))
@pytest.mark.parametrize("dies", EVERY_STRIP.values(), ids=EVERY_STRIP)
def test_an_eye_that_always_misses_the_same_way_adds_little_to_that(dies, eighth):
    white, _ = calibrate(dies, lambda: towards(eighth * np.pi / 4))
    assert dies.error(white) <= 0.02


def test_someone_who_cannot_tell_changes_nothing():
    assert find_screen_white(Person(print, lambda *_: "?"), print, USUAL) is None


def judged(leds):
    return tint(MEASURED.uv(leds[0]) - D65 + towards(1))


@pytest.fixture
def chain():
    return Chain(builtin_chips()["sk6812"], 4, "grb")


@pytest.mark.parametrize(
    "more", ["", "gamma = 2.2\nwhite_balance = [1, 0.5, 1]\nbrightness = 0.1\nmax_ma = 130\n"]
)
def test_the_command_saves_a_white_that_the_strip_then_shows(start, chain, more):
    daemon = start(f"{DESK}# mine\n{more}")
    status, asked, said = converse(daemon, chain, {"paper look": judged}, name="calibrate")
    assert status == 0, said
    assert len(asked) <= 13
    assert "# mine" in daemon.config.read_text()
    assert tomllib.loads(daemon.config.read_text())["strips"]["desk"]["colors"] == "screen"
    daemon.client.fill("white", brightness=0.8)
    assert MEASURED.error(daemon.shown()[0]) <= 0.02


def test_stopping_it_gives_the_light_back_and_changes_nothing(start, chain):
    daemon = start(DESK)
    daemon.client.fill("red")
    before = daemon.config.read_bytes()
    typed = {"1. How": "bluer", "2. How": signal.SIGTERM}
    assert "everything is as it was" in converse(daemon, chain, typed, name="calibrate")[2]
    assert daemon.config.read_bytes() == before
    daemon.wait_shown([RED] * 4)


def test_setup_offers_the_new_colours_and_the_calibration(start, chain):
    daemon = start(DESK + "max_ma = 400\n")
    typed = {"Match its white": "yes", "paper look": judged, "phones": "no"}
    status, _, said = converse(daemon, chain, typed)
    assert status == 0, said
    assert tomllib.loads(daemon.config.read_text())["strips"]["desk"]["dimming"] == "even"
    daemon.client.fill("white")
    assert MEASURED.error(daemon.shown()[0]) <= 0.02


def test_a_zone_stands_for_its_strip(start, chain):
    daemon = start(f'default_target = "end"\n{DESK}[zones.end]\nspans = [{{ strip = "desk", start = 2 }}]\n')
    status, _, said = converse(daemon, chain, {"paper look": judged}, name="calibrate")
    assert status == 0, said
    white = tomllib.loads(daemon.config.read_text())["strips"]["desk"]["screen_white"]
    assert MEASURED.error(white) <= 0.02


def test_enter_keeps_the_colours_of_a_strip_that_its_owner_has_tuned(start, chain):
    daemon = start(DESK + "max_ma = 400\ngamma = 2.2\n")
    status, _, said = converse(daemon, chain, {"phones": "no"})
    assert status == 0, said
    assert "You have set gamma" in said
    assert not {"colors", "dimming"} & set(tomllib.loads(daemon.config.read_text())["strips"]["desk"])
