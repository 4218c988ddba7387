import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ledd.base.errors import LeddError
from ledd.capture.judge import judge
from ledd.capture.load import read
from ledd.wire.boards import BOARDS
from ledd.wire.chips import builtin_chips
from ledd.wire.solver import solve
from tests.capture.analyser import GRB, PIXELS, RESET, bits, frames, sample, session
from tests.rig.datasheets import SHEETS

CHIPS = builtin_chips()


def judged(signal, hz=24e6, chip="sk6812", order="grb", phase=0.37):
    return judge(read(io.BytesIO(session(sample(signal, hz, phase), hz=hz))), CHIPS[chip], order)


def said(result):
    return " ".join(result.notes)


def test_typical_times_are_in_spec_and_are_measured():
    result = judged(frames(count=3))
    assert (result.verdict, result.frames, result.pixels, result.notes) == ("in_spec", 3, PIXELS, [])
    assert [time.mean_ns for time in result.times[:5]] == pytest.approx([300, 900, 600, 600, 1200], abs=10)


@pytest.mark.parametrize(
    "chip", [name for name, chip in CHIPS.items() if not chip.clock_hz and chip.bits == 8]
)
def test_a_default_plan_is_proved_at_24_mhz_or_at_the_rate_that_is_asked_for(chip):
    plan = solve(CHIPS[chip], BOARDS["pi4"].parents_hz)
    times = [time.ns for time in plan.times(plan.clocks_hz[0])]
    signal = frames(GRB * 8, times=times[:4], reset=[(0, 1100 * plan.chip.reset_us)])
    result = judged(signal, chip=chip)
    if plan.margin_ns < 1e9 / 24e6 and result.verdict == "too_coarse":
        result = judged(signal, result.needed_hz, chip)
    assert (result.verdict, result.pixels) == ("in_spec", PIXELS * 8)


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(SHEETS)),
    st.lists(st.floats(-0.2, 1.2), min_size=4, max_size=4),
    st.sampled_from([1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 50]),
    st.floats(0.01, 0.99),
    st.binary(min_size=3, max_size=3),
)
def test_a_verdict_never_contradicts_the_true_times(chip, places, mhz, phase, data):
    sheet = SHEETS[chip]
    times = [low + place * (high - low) for (low, high), place in zip(sheet, places, strict=False)]
    signal = frames(b"\x55\x0f\x33" + data, times=times, reset=[(0, 1200 * sheet.reset_us)])
    spans = [*zip(times, sheet, strict=False), (sum(times[:2]), sheet.period), (sum(times[2:]), sheet.period)]
    margin = min(min(ns - low, high - ns) for ns, (low, high) in spans)
    verdict = judged(signal, mhz * 1e6, chip, phase=phase).verdict
    if abs(margin) > 0.1:
        assert verdict != ("out_of_spec" if margin > 0 else "in_spec")


@pytest.mark.parametrize(("t0h", "verdict"), [(400, "in_spec"), (440, "too_coarse"), (455, "too_coarse")])
def test_a_time_within_a_sample_of_the_edge_is_not_decided(t0h, verdict):
    assert judged(frames(times=(t0h, 900, 650, 600))).verdict == verdict


def test_one_stretched_bit_among_many_is_out_of_spec():
    signal = frames(GRB * 20)
    signal[102] = (0, 3000)
    result = judged(signal)
    assert (result.verdict, result.pixels) == ("out_of_spec", PIXELS * 20)
    assert "in 1 of" in said(result) and "slow" not in said(result)


def test_zeros_that_sample_past_the_chips_threshold_are_still_zeros():
    result = judged(frames(times=(430, 870, 880, 420)), 4e6)
    assert result.pixels == PIXELS and "may be wrong" not in said(result)


def test_readings_that_overlap_are_admitted():
    result = judged(frames(), 4e6)
    assert (result.verdict, result.needed_hz) == ("too_coarse", 12e6)
    assert "may be wrong" in said(result) and "12 MHz" in said(result)


@pytest.mark.parametrize("hz", [4e6, 5e6, 8e6, 24e6])
@pytest.mark.parametrize("byte", ["00", "ff"])
def test_a_capture_of_one_kind_of_bit_is_decoded(byte, hz):
    result = judged(frames(bytes.fromhex(byte * 6)), hz)
    assert result.pixels == [byte * 3] * 2 and result.verdict != "out_of_spec"


@pytest.mark.parametrize(("hz", "times"), [(2e6, (300, 900, 600, 600)), (5e6, (190, 830, 710, 700))])
def test_a_capture_that_misses_pulses_gives_no_pixels(hz, times):
    result = judged(frames(GRB * 4, times=times), hz)
    assert (result.verdict, result.frames, result.pixels) == ("too_coarse", 2, [])


@pytest.mark.parametrize("hz", [4e6, 24e6])
@pytest.mark.parametrize("data", [GRB, bytes(9)])
def test_a_slow_clock_is_named_and_shows_as_white(data, hz):
    result = judged(frames(data, stretch=2.5), hz)
    assert (result.verdict, result.pixels) == ("out_of_spec", ["ffffff"] * 3)
    assert "clock looks slow" in said(result) and "2.5 times" in said(result)


def test_a_clock_that_is_slow_only_at_times_is_named():
    assert "in 1 of 3 frames" in said(judged(frames() + bits(stretch=1.6) + RESET))


@pytest.mark.parametrize("pause", [[], [(0, 13_000)]])
@pytest.mark.parametrize("runs", [1, 2, 31, 48, 77])
def test_frames_that_the_capture_cuts_are_neither_counted_nor_judged(runs, pause):
    other = bits(b"\xff" * 9, stretch=2)
    result = judged(pause + other[-runs:] + frames() + other[:runs] + pause)
    assert (result.verdict, result.frames, result.pixels) == ("in_spec", 2, PIXELS)


def test_a_capture_inside_one_frame_is_refused():
    with pytest.raises(LeddError, match="no whole frame"):
        judged(bits())


def test_a_capture_without_a_full_reset_proves_nothing():
    result = judged(frames(count=1, reset=[(0, 20_000)]))
    assert (result.verdict, result.pixels) == ("too_coarse", PIXELS) and "too short" in said(result)


def test_a_line_may_rest_high_between_transfers():
    result = judged([(1, 500_000), *frames(count=1)] * 2 + [(1, 50_000)])
    assert (result.verdict, result.frames, result.pixels) == ("in_spec", 2, PIXELS)


@pytest.mark.parametrize("before", [[(1, 500_000), (0, 2000)], RESET + bits() + [(0, 30_000)]])
def test_a_short_reset_is_out_of_spec(before):
    result = judged(before + bits() + RESET)
    assert (result.verdict, result.pixels) == ("out_of_spec", PIXELS)
    assert "a reset needs 80 us" in said(result)


def test_an_inverted_line_is_suspected():
    assert "inverted" in said(judged([(1 - level, ns) for level, ns in frames()]))


def test_glitches_are_faults_but_do_not_spoil_the_pixels():
    first, second = frames(count=1), bits()
    second[1:2] = [(0, 400), (1, 42), (0, 458)]
    result = judged([*first, (1, 42), *RESET, *second, *RESET])
    assert (result.verdict, result.frames, result.pixels) == ("out_of_spec", 2, PIXELS)
    assert "than any bit: 2" in said(result)


def test_rgbw_frames_read_as_rgb_name_the_order_that_fits():
    signal = frames(bytes.fromhex("11223344 55667788"))
    assert judged(signal).verdict == "out_of_spec" and "--order grbw" in said(judged(signal))
    assert judged(signal, order="grbw").pixels == ["22113344", "66557788"]
