import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ledd.effects.builtin import EFFECTS
from ledd.picture.dimmers import Dimmer
from tests.rig.canvas import Canvas, strip, zone

level = st.integers(0, 255)
varied = st.lists(st.tuples(level, level, level), min_size=1, max_size=40)
even = st.builds(lambda pixel, count: [pixel] * count, st.tuples(level, level, level), st.integers(1, 300))
# Channel and idle current in mA, from the datasheets.
CURRENTS = {
    "sk6812": (20, 1),
    "kaaf-5050rgbst-ic12": (12, 0.5),
    "rgb-3210-ic": (5, 2),
    "smtla5050rgb": (14.4, 1),
}


def shown(pixel, more, chip="sk6812", **pen):
    canvas = Canvas(strip(1, more, chip=chip))
    canvas.paint([pixel], **pen)
    return canvas.wire()[0]


@pytest.mark.parametrize("more", ["", "dither = true", "max_ma = 15616"])
def test_bytes_pass_through_unchanged(more):
    pixels = [(n, 255 - n, n * 7 % 256) for n in range(256)]
    canvas = Canvas(strip(256, more))
    canvas.paint(pixels)
    assert canvas.wire(frame=77) == pixels
    assert (canvas.rendered.limited, canvas.rendered.again_s) == (False, None)


def test_gamma_is_the_strips_unless_the_source_brings_its_own():
    assert shown((128, 255, 64), "gamma = 2.2") == (56, 255, 12)
    assert shown((128, 255, 64), "gamma = 2.2", gamma=1) == (128, 255, 64)


def test_nothing_is_rounded_before_the_last_step():
    # 255 * (22 / 255)^2 = 1.898, and 0.78 of that is 1.48. Rounding to 2 first would give 1.56.
    assert shown((22, 0, 0), "gamma = 2\nbrightness = 0.78") == (1, 0, 0)


def test_brightness_and_white_balance_multiply():
    assert shown((200, 200, 200), "brightness = 0.5\nwhite_balance = [1, 0.8, 0.5]") == (100, 80, 50)


def test_a_zones_brightness_multiplies_its_strips_and_can_fade():
    canvas = Canvas(strip(2, "brightness = 0.5") + zone("left", 0, 1))
    canvas.fill([200, 0, 0])
    canvas.picture.dim({"left": Dimmer(0.2)}, 2, 0)
    assert [canvas.reds(at) for at in (0, 1, 2)] == [[100, 100], [60, 100], [20, 100]]
    assert canvas.rendered.again_s is None


def test_white_is_extracted_on_request_and_mixed_in_where_there_is_no_white_led():
    assert shown((200, 150, 100), "", "sk6812-rgbw") == (200, 150, 100, 0)
    assert shown((200, 150, 100), 'white = "extract"', "sk6812-rgbw") == (100, 50, 0, 100)
    assert shown((200, 150, 100, 225), 'white = "extract"', "sk6812-rgbw") == (170, 120, 70, 255)
    assert shown((200, 10, 0, 100), "") == (255, 110, 100)


@settings(max_examples=300)
@given(
    varied | even,
    st.sampled_from(list(CURRENTS)),
    st.integers(0, 4000),
    st.booleans(),
    st.floats(0.01, 1),
    level,
)
@example([(255, 255, 255)] * 300, "sk6812", 130, False, 1, 0)  # 1.8 levels a channel
@example([(1, 1, 1)] * 300, "sk6812", 65, False, 0.5, 0)  # only the rounding is over
def test_the_limit_is_never_passed_and_is_used_when_it_acts(
    pixels, chip, spare_ma, dither, brightness, frame
):
    channel_ma, idle_ma = CURRENTS[chip]
    max_ma = max(10, len(pixels) * idle_ma + spare_ma)
    colour = f"dither = {str(dither).lower()}\nbrightness = {brightness}\n"
    limited, free = (
        Canvas(strip(len(pixels), colour + more, chip=chip)) for more in (f"max_ma = {max_ma}", "")
    )
    limited.paint(pixels)
    free.paint(pixels)
    wire, wanted = limited.wire(frame=frame), free.wire(frame=frame)
    draw_ma = len(pixels) * idle_ma + np.sum(wire) * channel_ma / 255
    assert draw_ma <= max_ma + 1e-9
    assert draw_ma >= 0.9 * max_ma if limited.rendered.limited else wire == wanted
    if np.sum(wanted):  # one scale for the whole frame, so hue holds to within the rounding
        assert np.abs(np.array(wire) - np.array(wanted) * np.sum(wire) / np.sum(wanted)).max() < 3


def test_a_limited_fill_stays_even_and_keeps_its_hue():
    canvas = Canvas(strip(100, "max_ma = 1473"))  # 100 mA idle, and half of 100 * 350 / 255 * 20
    canvas.fill([200, 100, 50])
    assert canvas.wire() == [(100, 50, 25)] * 100


@settings(max_examples=15)
@given(varied, st.floats(1, 3), st.floats(0.01, 1), st.integers(0, 1000))
def test_four_dithered_frames_average_to_the_nearest_quarter_level(pixels, gamma, brightness, first):
    pixels = pixels[:100]
    canvas = Canvas(strip(len(pixels), f"dither = true\ngamma = {gamma}\nbrightness = {brightness}"))
    canvas.paint(pixels)
    frames = np.array([canvas.wire(frame=first + n) for n in range(4)])
    exact = 255 * (np.array(pixels) / 255) ** gamma * brightness
    assert np.abs(frames.mean(axis=0) - exact).max() <= 1 / 8 + 1.5 / 256
    assert (frames.max(axis=0) - frames.min(axis=0)).max() <= 1


@pytest.mark.parametrize("count", [8, 100, 147, 148, 297, 298, 1000])
@pytest.mark.parametrize("more", ["", "max_ma = 1100"])
@pytest.mark.parametrize("grey", [2, 9, 15, 200])
def test_each_dithered_led_repeats_at_least_50_times_a_second(count, more, grey):
    canvas = Canvas(strip(count, f"dither = true\ngamma = 2.2\n{more}"))
    canvas.fill([grey] * 3)
    frames = [canvas.wire(frame=n) for n in range(12)]
    cycle = next(n for n in range(1, 13) if frames[n:] == frames[:-n])
    frame_s = max(canvas.rendered.again_s or 0, count * 24 * 1.2e-6 + 176e-6)
    assert cycle == 1 or cycle * frame_s <= 1 / 50


def test_a_half_level_alternates_as_fast_as_it_can():
    canvas = Canvas(strip(1, "dither = true\nbrightness = 0.5"))
    canvas.fill([1, 0, 0])
    assert [canvas.reds(frame=n)[0] for n in range(6)] == [0, 1, 0, 1, 0, 1]


def test_dithering_a_long_strip_gets_a_warning():
    assert Canvas(strip(144, "dither = true")).setup.notes == []
    assert "flicker" in Canvas(strip(300, "dither = true")).setup.notes[0]


@pytest.mark.parametrize("name", EFFECTS)
@pytest.mark.parametrize(("width", "height"), [(1, 1), (60, 1), (1, 8), (8, 8)])
def test_an_effect_moves_keeps_to_its_colour_and_follows_its_speed(name, width, height):
    count = width * height
    config = strip(count) + zone("m", 0, count, f"matrix = {{ width = {width}, height = {height} }}")
    usual, double = Canvas(config), Canvas(config)
    usual.fill([200, 0, 100], "m", effect=name)
    double.fill([200, 0, 100], "m", effect=name, speed=2)
    frames = [usual.wire(step / 2) for step in range(60)]
    assert [double.wire(step / 4) for step in range(60)] == frames
    assert (len(set(map(tuple, frames))) > 1) == (name not in ("gradient", "bar"))
    assert (np.array(frames) <= [200, 0, 100]).all()


def test_layers_keep_their_own_gammas_side_by_side():
    canvas = Canvas(strip(3, "gamma = 2.2"))
    canvas.fill([128, 0, 0])
    canvas.paint([(128, 0, 0)], offset=1, priority=101, gamma=1)
    assert canvas.reds() == [56, 128, 56]
