"""`colors = "screen"`, judged by the light that real dies would give for the decoded wire bytes."""

import numpy as np
import pytest
import webcolors

from ledd.effects.builtin import EFFECTS
from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from tests.rig.canvas import Canvas, strip
from tests.rig.dies import MEASURED, MEASURED_WHITE_KELVIN, PARTS, decoded, uv_on_screen

SCREEN = 'colors = "screen"\n'
RAW_KEYS = "gamma = 2.8\nwhite_balance = [0.5, 0.3, 0.2]\n"
COMMON = [
    *("orange", "gold", "yellow", "pink", "hotpink", "purple", "violet", "teal"),
    *("turquoise", "skyblue", "salmon", "coral", "tomato", "olive", "lavender", "tan"),
]
EVERY_STRIP = {"sk6812": MEASURED} | PARTS
ORANGE = (255, 67, 0)
"""#ffa500 by the sRGB curve, with its green at 0.7."""


def shown(color, more=SCREEN, chip="sk6812", **layer):
    canvas = Canvas(strip(2, more, chip=chip))
    canvas.fill(color, **layer)
    return canvas.wire()[0]


def calibrated(dies):
    return f"{SCREEN}screen_white = {dies.screen_white}\n"


def mean_error(more):
    return np.mean(
        [MEASURED.error(shown(name, more), uv_on_screen(webcolors.name_to_rgb(name))) for name in COMMON]
    )


def test_raw_colours_are_as_far_off_as_the_readings_say():
    assert MEASURED.error(shown("white", "")) == pytest.approx(0.071, abs=0.001)
    assert mean_error("") > 0.08
    assert MEASURED.kelvin(shown("2700K", "")) == pytest.approx(3610, abs=10)


def test_white_and_common_colours_are_near_without_calibration():
    assert MEASURED.error(shown("white")) <= 0.035
    assert mean_error(SCREEN) <= 0.035


@pytest.mark.parametrize("chip", EVERY_STRIP)
def test_the_true_screen_white_gives_white(chip):
    assert EVERY_STRIP[chip].error(shown("white", calibrated(EVERY_STRIP[chip]), chip)) <= 0.005


@pytest.mark.parametrize("kelvin", [2700, 4000, 6500])
@pytest.mark.parametrize("chip", EVERY_STRIP)
def test_the_true_screen_white_gives_temperatures(chip, kelvin):
    levels = shown(f"{kelvin}K", calibrated(EVERY_STRIP[chip]), chip)
    assert EVERY_STRIP[chip].kelvin(levels) == pytest.approx(kelvin, rel=0.05)
    assert max(levels) == 255


@pytest.mark.parametrize("extract", ["", 'white = "extract"'])
@pytest.mark.parametrize("kelvin", [2700, 4000, 6500])
def test_a_white_die_gives_as_much_of_a_temperature_as_it_can(kelvin, extract):
    more = f"{calibrated(MEASURED)}white_kelvin = {MEASURED_WHITE_KELVIN}\n{extract}"
    levels = shown(f"{kelvin}K", more, "sk6812-rgbw")
    assert MEASURED.kelvin(levels) == pytest.approx(kelvin, rel=0.12)
    assert min(levels[:3]) == 0


@pytest.mark.parametrize("color", ["white", "pink", "skyblue"])
def test_extracting_white_keeps_the_colour_and_saves_current(color):
    more = f"{calibrated(MEASURED)}white_kelvin = {MEASURED_WHITE_KELVIN}\n"
    mixed, extracted = (shown(color, more + white, "sk6812-rgbw") for white in ("", 'white = "extract"'))
    assert MEASURED.error(extracted, MEASURED.uv(mixed)) < 0.02
    assert sum(extracted) < 0.8 * sum(mixed)


def test_each_section_of_a_chain_gets_its_own_mix():
    sections = 'sections = [{ count = 1 }, { count = 1, order = "grbw" }, { count = 1, order = "www" }]'
    canvas = Canvas(strip(3, SCREEN + sections))
    canvas.fill("4000K")
    assert canvas.wire() == [(*shown("4000K"), 0), (0, 0, 0, 255), (0, 0, 0, 255)]


def test_a_white_level_on_an_rgb_strip_is_the_colour_that_home_assistant_is_told():
    assert shown("#64000064") == shown("#c86464")


@pytest.mark.parametrize("dimming", ["linear", "even"])
def test_gamma_and_white_balance_are_for_raw_frames_alone(dimming):
    raw, screen = Canvas(strip(3, RAW_KEYS)), Canvas(strip(3, f'{RAW_KEYS}{SCREEN}dimming = "{dimming}"'))
    for canvas in (raw, screen):
        canvas.paint([(255, 165, 90)] * 3)
    frame = raw.wire()
    assert screen.wire() == frame
    screen.paint([(255, 165, 0)], offset=1, colors="screen")
    assert screen.wire() == [frame[0], ORANGE, frame[2]]
    screen.fill("orange")
    assert screen.wire() == [ORANGE] * 3


def test_a_fade_between_raw_and_screen_colours_starts_where_it_was():
    canvas = Canvas(strip(1, RAW_KEYS + SCREEN))
    canvas.paint([(255, 255, 255)])
    before = canvas.wire()
    canvas.fill("orange", fade_s=1)
    assert canvas.wire() == before
    assert canvas.wire(1) == [ORANGE]


@pytest.mark.parametrize(
    ("more", "layer", "levels"),
    [
        (SCREEN, {"colors": "raw"}, (255, 165, 0)),
        (SCREEN, {"gamma": 1}, (255, 165, 0)),
        (SCREEN, {"gamma": 1, "colors": "screen"}, ORANGE),
        ("", {"colors": "screen"}, ORANGE),
        ("white_balance = [1, 0.8, 0.5]", {"colors": "screen"}, ORANGE),
        ("", {"colors": "auto"}, (255, 165, 0)),
        ("screen_white = [1, 0.5, 0.5]", {}, (255, 165, 0)),
    ],
)
def test_a_layer_can_say_how_it_is_read(more, layer, levels):
    assert shown("orange", more, **layer) == levels


def test_a_zone_over_two_strips_is_read_as_each_strip_says():
    both = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]'
    canvas = Canvas(strip(1, SCREEN) + strip(1, name="shelf") + both)
    canvas.paint([(255, 165, 0)] * 2, "both", colors="auto")
    assert canvas.wire() == [ORANGE]
    assert canvas.wire(name="shelf") == [(255, 165, 0)]


@pytest.mark.parametrize("effect", EFFECTS)
def test_an_effect_keeps_its_light_and_only_gets_the_screen_white(effect):
    raw, screen = Canvas(strip(30)), Canvas(strip(30, SCREEN + RAW_KEYS))
    for canvas in (raw, screen):
        canvas.fill(None, effect=effect)
    assert np.abs(np.array(raw.wire(3.3)) * (1, 0.7, 0.4) - screen.wire(3.3)).max() <= 1


def test_an_effects_chosen_colour_and_a_users_palette_are_a_screens():
    canvas = Canvas(strip(2, SCREEN) + '[palettes.sunset]\ncolors = ["orange"]')
    for pattern in (Pattern((255, 165, 0, 0), "gradient"), Pattern(None, "gradient", palette="sunset")):
        canvas.picture.set_pattern("desk", pattern, LayerOptions("test"), 0)
        assert canvas.wire()[0] == ORANGE


@pytest.mark.parametrize(
    ("chip", "more", "gamma"),
    [("gs8208b", "", 2.2), ("gs8208b", "chip_gamma = 1", 1), ("sk6812", "chip_gamma = 2.5", 2.5)],
)
def test_a_chip_with_a_gamma_of_its_own_does_not_get_it_twice(chip, more, gamma):
    light = (np.array(shown("#ff8040", f"{SCREEN}screen_white = [1, 1, 1]\n{more}", chip)) / 255) ** gamma
    assert light == pytest.approx(decoded([255, 128, 64]), abs=0.003)


def test_sixteen_bits_keep_a_dark_colours_levels():
    wanted = decoded([20, 10, 5]) * (1, 0.7, 0.4) * 65535
    assert shown([20, 10, 5], chip="ucs8903") == pytest.approx(wanted, abs=1)
