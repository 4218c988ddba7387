"""What holds for every effect and palette."""

from unittest.mock import patch

import numpy as np
import pytest
from PIL import Image

from ledd.base.errors import ConfigError
from ledd.effects.builtin import EFFECTS
from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from scripts import pictures
from tests.rig.canvas import Canvas, render, strip
from tests.rig.daemon import BLUE, RED, REPO

SHAPES = [(8, 8), (160, 160), (1000, 1000), (64, 8), (256, 32)]
MINE = '[palettes.Mine]\ncolors = ["red", "lime", "#0000ff"]\n'


def film(name, count, width, times, **look):
    pattern = Pattern(effect=name, **look)
    return np.array([np.broadcast_to(pattern.draw(t, count, width), (count, 4)) for t in times])


def flashes_a_second(light, fps):
    """WCAG 2.3.1: a flash is a pair of opposing changes of a tenth of full luminance. Rows are frames."""
    extreme, rising, changes = light[0], np.zeros(light.shape[1]), []
    for now in light:
        turned = (np.abs(now - extreme) >= 0.1) & (np.sign(now - extreme) != rising)
        rising = np.where(turned, np.sign(now - extreme), rising)
        extreme = np.where(turned | (np.sign(now - extreme) == rising), now, extreme)
        changes.append(turned)
    so_far = np.cumsum(changes, axis=0)
    return (so_far[fps:] - so_far[:-fps]).max() / 2


def test_the_count_of_flashes_knows_a_strobe():
    assert flashes_a_second((np.arange(200) // 6 % 2)[:, None], 60) == 5


@pytest.mark.parametrize("name", EFFECTS)
@pytest.mark.parametrize(("count", "width"), [(8, 8), (60, 60), (64, 8)])
def test_no_effect_flashes_more_than_three_times_a_second(name, count, width):
    luminance = film(name, count, width, np.arange(300) / 30) @ [0.2126, 0.7152, 0.0722, 1] / 255
    assert flashes_a_second(luminance.mean(axis=1, keepdims=True), 30) <= 3
    if name != "fire":  # single LEDs of a flame flicker faster, but too few at once to make a flash
        assert flashes_a_second(luminance, 30) <= 3


@pytest.mark.parametrize("name", EFFECTS)
@pytest.mark.parametrize(("count", "width"), SHAPES)
def test_an_effect_gives_light_everywhere_and_stays_in_range(name, count, width):
    times = [*np.arange(0, 70, 1.37), 86_399.9, 1e9]
    frames = film(name, count, width, times)
    assert 0 <= frames.min() <= frames.max() <= 255
    assert frames.max() > 150
    if name == "bar":  # at the usual intensity it lights only a half
        frames = film(name, count, width, times, intensity=1)
    assert frames.max(axis=(0, 2)).reshape(4, -1).max(axis=1).min() > 20


@pytest.mark.parametrize("name", EFFECTS)
@pytest.mark.parametrize(("count", "width"), [(1, 1), (60, 60), (9, 1), (64, 8)])
def test_intensity_and_palette_change_every_effect(name, count, width):
    times = np.arange(0, 20, 0.83)
    low, high = (film(name, count, width, times, intensity=each) for each in (0, 1))
    assert 0 <= np.min([low, high]) <= np.max([low, high]) <= 255
    # The comets of chase run along rows, so a single column has no tails.
    assert count == 1 or (name, width) == ("chase", 1) or np.abs(low - high).max() > 20
    halloween = film(name, count, width, times, palette="halloween", color=(0, 255, 0, 0))
    assert (halloween[..., 1] <= 0.3 * halloween[..., 0]).all()
    assert halloween.any()


def canvas_with(pattern, count=5, more=""):
    canvas = Canvas(strip(count, more) + MINE)
    canvas.picture.set_pattern("desk", pattern, LayerOptions("test"), 0)
    return canvas


def test_a_gradient_spreads_its_palette_from_the_first_led_to_the_last_and_costs_nothing_after():
    canvas = canvas_with(Pattern(effect="gradient", palette="mine"))
    assert canvas.wire(7) == [RED, (128, 128, 0), (0, 255, 0), (0, 128, 128), BLUE]
    assert canvas.rendered.again_s is None


def test_a_reload_changes_a_palette_that_is_showing_and_survives_its_removal():
    canvas = canvas_with(Pattern(effect="gradient", palette="mine"), 2)
    canvas.configure(strip(2) + '[palettes.mine]\ncolors = ["#00000040"]')
    assert canvas.wire() == [(64, 64, 64)] * 2
    canvas.configure(strip(2))
    assert canvas.wire() == canvas_with(Pattern(effect="gradient"), 2).wire()


def test_the_sun_stays_up():
    assert film("sunrise", 8, 8, [61]).tolist() == film("sunrise", 8, 8, [86_400 + 1]).tolist()


def test_a_slow_dim_effect_has_more_steps_than_eight_bits_give():
    canvas = Canvas(strip(1, chip="ucs8903"))
    canvas.fill([4, 0, 0], effect="breathe")
    assert len({int(render(canvas.picture, "desk", step / 50, 0).pixels[0, 0]) for step in range(100)}) > 90


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[palettes.a]\ncolors = []", "palettes.a.colors: must have from 1 to 256 colours"),
        ('[palettes.a]\ncolors = ["red", "bleu"]', "palettes.a.colors[1]: unknown colour"),
        ('[palettes.a]\ncolours = ["red"]', "Did you mean 'colors'"),
        ('[palettes.default]\ncolors = ["red"]', "Choose another"),
        (
            'on_start = { effect = "lava", palette = "mien" }\n' + MINE,
            "strips.desk.on_start: unknown palette 'mien'. Did you mean 'mine'?",
        ),
        ('on_start = { effect = "lava", intensity = 2 }', "intensity: must be a number from 0 to 1"),
    ],
)
def test_a_mistake_in_a_palette_names_its_place(text, words):
    with pytest.raises(ConfigError) as raised:
        Canvas(strip(1) + text)
    assert words in raised.value.message


def test_the_gallery_shows_what_the_code_draws():
    """If this fails after a change to an effect, run scripts/gallery and look at the result."""
    with patch("PIL.ImageDraw.ImageDraw.text"):  # the labels depend on Pillow's font
        drawn = np.array(pictures.gallery(), int)
    tiles = (drawn != pictures.PAGE).any(axis=2)
    assert np.abs(drawn - np.array(Image.open(REPO / "docs/effects.png")))[tiles].max() <= 1


def test_a_temperature_in_a_palette_uses_the_white_led():
    config = (
        strip(2, "white_kelvin = 2700", chip="sk6812-rgbw") + '[palettes.mine]\ncolors = ["2700K", "blue"]'
    )
    canvas = Canvas(config)
    canvas.picture.set_pattern("desk", Pattern(effect="gradient", palette="mine"), LayerOptions("test"), 0)
    assert canvas.wire() == [(0, 0, 0, 255), (0, 0, 255, 0)]
