"""The questions about test patterns, answered from simulated chips behind the whole daemon."""

from itertools import product
from pathlib import Path

import pytest

from ledd.config.zones import CORNERS
from ledd.setup.changes import Flags
from ledd.setup.draft import Draft
from ledd.setup.patterns import Patterns
from ledd.setup.person import Person
from ledd.setup.strip_questions import ask_patterns
from tests.rig.eye import look, panel
from tests.rig.virtual import host_of


@pytest.fixture
def set_up(make_world):
    """Ask about a chain that may differ from the config. The world gets the resulting `draft`."""

    def run(
        count,
        order,
        places=None,
        config='chip = "ws2812b"\ncount = 60\nmax_ma = 500\n',
        eye=look,
        is_new=True,
    ):
        world = make_world(f"[strips.main]\n{config}", chains=((0, count),), chip="ws2812b", order=order)
        world.start().asked, world.most_ma = [], 0

        def show(levels):
            world.do("identify", levels)
            world.most_ma = max(world.most_ma, int(world.bus.chain.latched.sum()) * 16 / 255)
            return world.strip("main")["limited"]

        def read(prompt, _):
            assert prompt not in world.asked[-12:-11], "the questions go round in a circle"
            world.asked.append(prompt)
            return "" if "try that again" in prompt and eye is look else eye(prompt, world.shown, places)

        most_channels = world.strip("main")["plan"]["max_channels"]
        draft = Draft(Path("ledd.toml"), world.config.encode(), host_of())
        patterns = Patterns(Person(print, read), show, most_channels)
        world.draft = ask_patterns(patterns, draft, "main", Flags(), is_new)
        world.found = world.draft.setup().strips["main"]
        return world

    return run


@pytest.mark.parametrize(
    ("order", "chip"),
    [
        ("grb", "ws2812b"),
        ("brg", "ws2812b"),
        ("grbw", "sk6812-rgbw"),
        ("rgbw", "ws2814"),
        ("gbrw", "sk6812-rgbw"),
    ],
)
@pytest.mark.parametrize("count", [8, 60, 144, 900])
def test_the_order_the_count_and_the_likely_chip_are_found_within_the_starting_limit(
    set_up, order, chip, count
):
    world = set_up(count, order)
    assert (world.found.order, world.found.count, world.found.chip.name) == (order, count, chip)
    assert world.most_ma <= 500 - 60


def test_a_limit_that_leaves_little_for_the_patterns_does_not_hide_the_last_led(set_up):
    world = set_up(300, "grb", config='chip = "ws2812b"\ncount = 280\nmax_ma = 310\n')
    assert world.found.count == 300
    assert world.most_ma <= 30


def test_a_strip_that_is_as_its_label_says_takes_three_questions(set_up):
    world = set_up(60, "grb")
    assert len(world.asked) == 3
    assert world.draft.raw.decode() == world.config


def test_the_starting_limit_grows_with_a_strip_that_draws_more_in_the_dark(set_up):
    assert set_up(900, "grb").found.config.max_ma == 900 + 200


@pytest.mark.parametrize("answers", [["?"], [""], ["no", "?"], ["no", ""]])
def test_not_knowing_keeps_the_config(set_up, answers):
    def eye(question, *_):
        return answers[0] if "[yes]" in question else answers[-1]

    world = set_up(144, "grbw", eye=eye)
    assert world.draft.raw.decode() == world.config


def lit_from_the_top_left(world, places):
    world.peer.leave()
    world.restart(world.draft.raw.decode())
    world.frame([(pixel + 1, 0, 0) for pixel in range(len(places))])
    return [place for _, place in sorted(zip(world.shown, places, strict=True))]


@pytest.mark.parametrize(("width", "height"), [(5, 3), (4, 4), (2, 6)])
@pytest.mark.parametrize("wiring", list(product(CORNERS, ["rows", "columns"], [False, True])), ids=str)
def test_each_wiring_of_a_matrix_is_found_and_then_shows_a_frame_upright(set_up, width, height, wiring):
    places = panel(width, height, *wiring)
    world = set_up(width * height, "grb", places)
    assert lit_from_the_top_left(world, places) == [(x, y) for y in range(height) for x in range(width)]


MATRIX = 'chip = "ws2812b"\ncount = 12\n[zones.sign]\nspans = [{ strip = "main" }]\n'


def test_a_matrix_that_is_right_is_kept_and_one_that_was_turned_is_corrected(set_up):
    config = MATRIX + "matrix = { width = 4, height = 3 }  # by the door\n"
    kept = set_up(12, "grb", panel(4, 3, "top-left", "rows", False), config)
    assert kept.draft.raw.decode() == kept.config
    turned = set_up(12, "grb", panel(4, 3, "bottom-right", "rows", False), config)
    assert turned.draft.table("zones", "sign", "matrix")["corner"] == "bottom-right"
    assert "# by the door" in turned.draft.raw.decode()
    assert "default_target" not in turned.draft.tables


def test_several_panels_are_not_taken_for_one(set_up):
    one = panel(2, 2, "top-left", "rows", False)
    assert not set_up(8, "grb", one + [(x + 2, y) for x, y in one]).draft.table("zones")


def test_a_limit_that_somebody_chose_is_not_taken_for_the_starting_one(set_up):
    assert set_up(400, "grb", is_new=False).found.config.max_ma == 500


def test_a_wrong_width_gets_a_second_try(set_up):
    typed = {"wide": ["4", "8"], "try that again": ["yes"]}

    def eye(question, *seen):
        return next((each.pop(0) for word, each in typed.items() if word in question), None) or look(
            question, *seen
        )

    world = set_up(16, "grb", panel(8, 2, "top-left", "rows", True), eye=eye)
    assert world.draft.table("zones", "matrix", "matrix")["width"] == 8
