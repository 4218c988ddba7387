"""From 16 bits to 8. A level of 256 is one step on the wire."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.picture.quantize import dither_levels, round_levels

pictures = st.integers(3, 5).flatmap(
    lambda width: st.lists(
        st.lists(st.integers(0, 255 * 256), min_size=width, max_size=width), min_size=1, max_size=12
    )
)


def wide(rows):
    return np.array(rows, np.uint32)


def test_a_half_rounds_up_and_a_frame_that_just_fits_is_not_limited():
    result = round_levels(wide([[127, 128, 383], [384, 0, 65280]]), 259)
    assert (result.pixels.tolist(), result.limited) == ([[0, 1, 1], [2, 0, 255]], False)


def test_an_even_picture_stays_even_unless_that_wastes_a_twentieth_of_the_budget():
    white = wide([[65280] * 3] * 19)
    even = round_levels(white, 600)
    assert (even.pixels.tolist(), even.limited) == ([[10] * 3] * 19, True)
    spread = round_levels(white, 603)
    assert (set(spread.pixels.flat), spread.limited) == ({10, 11}, True)
    assert 600 <= spread.pixels.sum() <= 603


def test_when_only_the_rounding_is_over_no_level_passes_its_rounded_one():
    result = round_levels(wide([[65280, 128, 128], [128, 128, 128]]), 259)
    assert result.limited
    assert (result.pixels <= [[255, 1, 1], [1, 1, 1]]).all()
    assert 254 <= result.pixels[0, 0] <= result.pixels.sum() <= 259


@given(pictures, st.sampled_from([2, 4]))
def test_dithered_frames_repeat_and_average_to_the_nearest_step(rows, steps):
    results = [dither_levels(wide(rows), None, frame, steps) for frame in range(2 * steps)]
    frames = np.array([result.pixels for result in results])
    assert (frames[:steps] == frames[steps:]).all()
    assert frames.mean(axis=0).tolist() == (np.floor(wide(rows) / 256 * steps + 0.5) / steps).tolist()
    assert {(each.limited, each.dithering) for each in results} == {
        (False, bool((frames != frames[0]).any()))
    }


def test_half_a_level_is_lit_in_every_other_frame():
    assert [dither_levels(wide([[128, 0, 0]]), None, frame, 4).pixels[0, 0] for frame in range(4)] == [
        0,
        1,
        0,
        1,
    ]


@given(pictures, st.floats(0, 1.2), st.integers(0, 3))
def test_a_dithered_frame_keeps_to_its_budget_and_uses_it(rows, share, frame):
    free = [int(dither_levels(wide(rows), None, each, 4).pixels.sum()) for each in range(4)]
    budget = int(share * max(free))
    result = dither_levels(wide(rows), budget, frame, 4)
    assert min(free[frame], budget) - 2 * len(rows[0]) < int(result.pixels.sum()) <= budget
    assert result.limited == (max(free) > budget)
    assert result.dithering or not result.limited


@pytest.mark.parametrize("budget", [0, 1, 100])
def test_a_single_colour_gets_the_whole_budget(budget):
    red = wide([[65280, 0, 0]] * 4)
    assert max(int(dither_levels(red, budget, frame, 4).pixels.sum()) for frame in range(4)) == budget


@pytest.mark.parametrize("count", [1 << 16, 66_000])
def test_the_totals_of_a_long_white_strip_do_not_overflow(count):
    white = np.full((count, 4), 65280, np.uint32)
    assert (dither_levels(white, None, 0, 4).pixels == 255).all()
    assert dither_levels(white, 1_000_000, 0, 4).pixels.sum() == pytest.approx(999_996, abs=4)
