"""A strip's share of its limits, worked out by hand at 20 mA a channel and 1 mA a dark chip."""

import numpy as np
import pytest

from ledd.picture.limit import CurrentLimit
from tests.rig.canvas import strip
from tests.rig.setups import setup_of

FIRST, LAST = np.array([0, 1]), np.array([2, 3])
WHITE = np.array([[65280] * 3 + [0]] * 4, np.uint32)
RAW = np.full((6, 1), 65280, np.uint32)


def limit(more="", chip="sk6812", **supplies):
    return CurrentLimit(setup_of(strip(4, more, chip=chip)).strips["desk"], supplies)


def drawn_ma(pixels, full=255):
    return [float(pixels[leds].sum()) * 20 / full for leds in (FIRST, LAST)]


def test_a_frame_passes_untouched_only_within_its_own_limit_and_without_a_supply():
    red = np.array([[255, 0, 0, 0]] * 4, np.uint8)
    assert [limit(more).passes(red) for more in ("", "max_ma = 84", "max_ma = 83.9")] == [True, True, False]
    assert (limit(a=FIRST).passes(red), limit(chip="ucs8903").passes(red)) == (False, False)


def test_a_supply_is_charged_for_its_own_leds_and_for_all_of_a_frame_that_it_cannot_place():
    both, frame = limit(a=FIRST, b=LAST), np.array([[255, 0, 0, 0]] * 3 + [[0] * 4], np.uint8)
    assert (both.draw_ma(frame, "a"), both.draw_ma(frame, "b")) == (40, 20)
    assert (both.draw_ma(frame[:, :1], "b"), both.draw_ma(frame[1:], "a")) == (60, 40)
    assert both.draw_ma(frame[1:].astype(np.uint16) * 257, "a") == 40


def test_dies_in_series_are_charged_by_each_leds_brightest():
    series = limit("channel_ma = 20", "ws2815", a=FIRST, b=LAST)
    assert series.draw_ma((WHITE >> 8).astype(np.uint8), "b") == 40
    assert series.demands_ma(WHITE) == {"a": 40, "b": 40}
    result = series.quantize(WHITE, {"a": 20, "b": 40}, 0)
    assert (result.pixels[:, :3].max(axis=1).tolist(), result.limited) == ([127, 127, 255, 255], True)


def test_a_strip_demands_no_more_than_its_own_limit_allows():
    assert limit(a=FIRST, b=LAST).demands_ma(WHITE) == {"a": 120, "b": 120}
    assert limit("max_ma = 1004", a=FIRST).demands_ma(WHITE) == {"a": 120}
    assert limit("max_ma = 64", a=FIRST, b=LAST).demands_ma(WHITE) == {"a": 30, "b": 30}
    assert limit("max_ma = 64", a=FIRST).demands_ma(0 * WHITE) == {"a": 0}
    assert [limit(more, a=FIRST).demands_ma(RAW) for more in ("", "max_ma = 64")] == [{"a": 120}, {"a": 60}]


@pytest.mark.parametrize(
    ("more", "granted", "drawn", "limited"),
    [
        ("", {"a": 120, "b": 120}, [120, 120], False),
        ("", {"a": 48, "b": 120}, [48, 120], True),
        ("", {"b": 48}, [120, 48], True),
        ("", {"a": 0}, [0, 120], True),
        ("max_ma = 76", {"a": 60, "b": 120}, [24, 48], True),
        ("max_ma = 244", {"a": 120}, [120, 120], False),
    ],
)
@pytest.mark.parametrize("dither", ["", "\ndither = true"])
def test_each_part_keeps_to_its_grant_and_all_to_the_strips_limit(more, granted, drawn, limited, dither):
    supplies = {name: {"a": FIRST, "b": LAST}[name] for name in granted}
    result = limit(more + dither, **supplies).quantize(WHITE, granted, 1)
    assert all(0 <= wanted - got < 0.5 for wanted, got in zip(drawn, drawn_ma(result.pixels), strict=True))
    assert (result.limited, result.dithering, result.pixels.dtype) == (
        limited,
        limited and bool(dither),
        np.uint8,
    )


def test_raw_levels_keep_to_the_least_of_all_limits():
    for own, granted in (("", 24.3), ("max_ma = 28.3", 100)):
        result = limit(own, a=FIRST, b=LAST).quantize(RAW, {"a": 100, "b": granted}, 0)
        assert (result.pixels.ravel().tolist(), result.limited) == ([51] * 6, True)


def test_sixteen_bits_are_scaled_exactly():
    deep = limit("channel_ma = 20", "ucs8903", a=FIRST, b=LAST)
    result = deep.quantize(WHITE, {"a": 24, "b": 120}, 0)
    assert (result.pixels[:, 0].tolist(), result.limited) == ([13107, 13107, 65535, 65535], True)
    assert deep.quantize(WHITE, {"a": 120, "b": 120}, 0).pixels.dtype == np.uint16
    levels = np.array([[256, 127, 128, 0]] * 4, np.uint32)
    assert deep.quantize(levels, {"a": 120, "b": 120}, 0).pixels[0].tolist() == [257, 127, 129, 0]
    assert not deep.quantize(WHITE, {"a": 120, "b": 120}, 0).limited


def test_a_budget_is_kept_to_the_last_level_and_a_dark_part_takes_none_of_it():
    red = np.array([[65280, 0, 0, 0]] * 2 + [[0] * 4] * 2, np.uint32)
    assert limit("max_ma = 44", a=FIRST).quantize(red, {"a": 99}, 0).pixels.sum() == 510
    assert limit("max_ma = 43.9").quantize(red, {}, 0).pixels.sum() in (506, 508)
    assert not limit(a=FIRST).quantize(0 * red, {"a": 99}, 0).pixels.any()
    assert not limit("max_ma = 4").quantize(red, {}, 0).pixels.any()


def test_dithering_follows_the_frames_number():
    half = np.array([[128, 0, 0, 0]] + [[0] * 4] * 3, np.uint32)
    assert [limit("dither = true").quantize(half, {}, frame).pixels[0, 0] for frame in range(4)] == [
        0,
        1,
        0,
        1,
    ]
