"""The effects bar, blink and sunset."""

import numpy as np
import pytest

from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import PALETTES
from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from tests.effects.test_effects import canvas_with, film, flashes_a_second
from tests.rig.canvas import Canvas, strip
from tests.rig.daemon import BLACK

RED = (255, 0, 0, 0)
RELEASED = (
    "rainbow breathe chase twinkle fire gradient colorloop candle sunrise aurora ocean plasma lava meteor "
    "scanner wipe theatre stripes rain bounce sparkle fairy ripple fireworks"
)


def test_the_released_effects_keep_their_indexes():
    assert " ".join(EFFECTS).startswith(RELEASED)


@pytest.mark.parametrize("name", ["bar", "blink", "sunset"])
@pytest.mark.parametrize("speed", [0.01, 1, 2.5, 3, 7, 30, 100])
@pytest.mark.parametrize("intensity", [0, 0.5, 1])
def test_the_limit_on_flashes_holds_at_every_speed_and_intensity(name, speed, intensity):
    frames = film(name, 8, 8, np.arange(180) / 60, color=(255, 255, 255, 0), speed=speed, intensity=intensity)
    assert flashes_a_second(frames[..., 0] / 255, 60) <= 3


@pytest.mark.parametrize("palette", PALETTES)
def test_the_quickest_sunset_keeps_to_the_limit_in_every_palette(palette):
    frames = film("sunset", 8, 8, np.arange(90) / 60, palette=palette, speed=100)
    assert flashes_a_second(frames @ [0.2126, 0.7152, 0.0722, 1] / 255, 60) <= 3


@pytest.mark.parametrize("colors", [6, 7, 11, 32, 256])
@pytest.mark.parametrize("speed", [1, 5, 10, 30, 100])
@pytest.mark.parametrize("intensity", [0, 1])
def test_a_sunset_keeps_to_the_limit_in_a_palette_of_black_and_white(colors, speed, intensity):
    palettes = {"zebra": (((255, 255, 255, 0), (0, 0, 0, 0)) * 128)[:colors]}
    pattern = Pattern(None, "sunset", speed, "zebra", intensity)
    frames = np.array([pattern.draw(t, 8, 8, palettes) for t in np.arange(300) / 60])
    assert flashes_a_second(frames[..., 0] / 255, 60) <= 3


@pytest.mark.parametrize(
    ("intensity", "reds"),
    [
        (0, [0] * 5),
        (0.04, [51, 0, 0, 0, 0]),
        (0.4, [255, 255, 0, 0, 0]),
        (0.56, [255, 255, 204, 0, 0]),
        (1, [255] * 5),
    ],
)
def test_a_bar_is_lit_up_to_its_intensity_with_a_soft_last_pixel(intensity, reds):
    assert canvas_with(Pattern(RED, "bar", intensity=intensity)).reds() == reds


def test_a_bar_wants_no_further_frame():
    canvas = canvas_with(Pattern(RED, "bar"))
    canvas.wire()
    assert canvas.rendered.again_s is None


def test_a_bar_crosses_a_wide_matrix_from_the_left():
    assert film("bar", 8, 4, [0], color=RED)[0, :, 0].tolist() == [255, 255, 0, 0] * 2


def test_a_bar_climbs_a_tall_matrix_from_the_bottom():
    assert film("bar", 8, 2, [0], color=RED)[0, :, 0].tolist() == [0] * 4 + [255] * 4


def test_a_bar_uncovers_its_palette_as_a_gauge_does():
    canvas = canvas_with(Pattern(None, "bar", palette="mine", intensity=0.6))
    assert canvas.wire() == [(255, 0, 0), (128, 128, 0), (0, 255, 0), BLACK, BLACK]


def test_a_blink_starts_lit_and_comes_once_a_second():
    assert film("blink", 1, 1, [0, 0.49, 0.51, 0.99, 1.01])[:, 0, 0].tolist() == [255, 255, 0, 0, 255]


@pytest.mark.parametrize(("intensity", "share"), [(0, 0.1), (0.5, 0.5), (1, 0.9)])
def test_a_blink_is_lit_for_longer_with_more_intensity(intensity, share):
    lit = film("blink", 1, 1, np.arange(0.005, 1, 0.01), intensity=intensity)[:, 0, 0] > 0
    assert lit.mean() == pytest.approx(share)


def test_a_blink_does_not_jump_between_speeds_above_its_top():
    canvas = canvas_with(Pattern(RED, "blink", 100), 1)
    canvas.picture.set_pattern("desk", Pattern(RED, "blink", 15), LayerOptions("test"), 0.1)
    assert canvas.reds(0.1) == [255]


def test_a_sunset_is_a_sunrise_backwards():
    times = np.arange(50)
    assert film("sunset", 64, 8, times).tolist() == film("sunrise", 64, 8, 60 - times).tolist()


def test_the_sun_stays_down():
    assert not film("sunset", 8, 8, [60, 61, 86_400 + 1]).any()


@pytest.mark.parametrize("name", ["sunrise", "sunset"])
@pytest.mark.parametrize("config", ["", 'colors = "screen"\ndimming = "even"'])
@pytest.mark.parametrize(("at", "moves"), [(119, True), (120, False)])
def test_the_sun_wants_frames_only_until_it_has_arrived(name, config, at, moves):
    canvas = Canvas(strip(4, config))
    canvas.fill(None, effect=name, speed=0.5)
    canvas.wire(at)
    assert (canvas.rendered.again_s is not None) == moves
