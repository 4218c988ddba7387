"""The waveforms here are written out from the SK6812's datasheet, not made by the encoder."""

from dataclasses import astuple

import pytest

from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain

CLOCK_HZ = 1e9 / 300
GAP = bytes(40)  # 96 us
ON, OFF = b"\xcc" * 4, b"\x88" * 4
RED, GREEN = OFF + ON + OFF, ON + OFF + OFF


def receive(*transfers, clock_hz=CLOCK_HZ):
    chain = Chain(builtin_chips()["sk6812"], 2, "grb")
    kinds = {found.kind for transfer in transfers for found in chain.receive(transfer, clock_hz)}
    return chain.colors().tolist(), kinds


def test_each_chip_keeps_the_first_word_and_passes_on_the_rest():
    assert receive(GAP + RED + GREEN + RED + GAP) == ([[255, 0, 0], [0, 255, 0]], set())


def test_a_chip_that_gets_nothing_keeps_what_it_latched():
    assert receive(GAP + RED + RED + GAP, GAP + GREEN + GAP) == ([[0, 255, 0], [255, 0, 0]], set())


def test_a_slow_clock_is_rejected_and_turns_the_strip_white():
    colors, kinds = receive(GAP + RED + GREEN + GAP, clock_hz=CLOCK_HZ * 250 / 400)
    assert colors == [[255, 255, 255]] * 2
    assert {"T1H", "T1L", "period"} <= kinds


def test_a_fast_clock_is_rejected():
    assert receive(GAP * 2 + RED + GAP * 2, clock_hz=1e9 / 240)[1] == {"T0L"}


def test_a_split_frame_is_rejected_and_restarts_at_the_first_led():
    assert receive(GAP + RED, GREEN + GAP) == ([[0, 255, 0], [0, 0, 0]], {"split"})


def test_a_pause_inside_a_frame_is_rejected():
    assert receive(GAP + RED + GAP + GREEN + GAP) == ([[0, 255, 0], [0, 0, 0]], {"split"})


def test_a_frame_that_ends_inside_an_led_is_rejected():
    assert receive(GAP + RED + ON + GAP) == ([[255, 0, 0], [0, 0, 0]], {"split"})


def test_a_short_reset_is_rejected_at_either_end():
    short = bytes(30)  # 72 us
    assert receive(short + RED + GAP)[1] == receive(GAP + RED + short)[1] == {"reset"}


def test_a_short_reset_between_frames_runs_them_together():
    assert receive(GAP + RED + bytes(30) + GREEN + GAP) == ([[255, 0, 0], [0, 255, 0]], {"T0L", "period"})


def violations(chip, transfer, count=2, order="grb", clock_hz=CLOCK_HZ):
    chain = Chain(builtin_chips()[chip], count, order)
    return [astuple(each) for each in chain.receive(transfer, clock_hz)], chain.colors().tolist()


def test_a_gap_that_is_missing_or_short_is_told_apart():
    assert violations("sk6812", RED + GAP)[0] == [
        ("split", "no gap before the data: the frame was cut, and the pause latches it")
    ]
    assert violations("sk6812", bytes(10) + RED + GAP)[0] == [
        ("reset", "the line is low for 24.0 us before the data; a reset needs 80 us")
    ]


START, LED = bytes(4), b"\xff\1\2\3"
TOO_FEW = ("reset", "too few clocks follow the data for the last LEDs to get it")


@pytest.mark.parametrize(
    ("transfer", "found", "lit"),
    [
        (START + LED * 2 + bytes(5), [], 2),
        (START + LED * 2 + bytes(4), [TOO_FEW], 2),
        (START + LED * 16 + bytes(5), [], 16),
        (START + LED * 17 + bytes(5), [TOO_FEW], 17),
        (START + LED + LED[:3], [TOO_FEW], 1),
        (START + LED + b"\xdf\1\2\3" + LED + bytes(9), [], 1),
        (
            START + b"\xe0\1\2\3" + bytes(5),
            [("word", "an LED is not set to its full five-bit brightness")],
            1,
        ),
        (bytes(3) + LED + bytes(5), [("reset", "the frame does not start with 32 zero bits")], 0),
        (START, [], 0),
    ],
    ids=range(9),
)
def test_an_apa102_wants_its_start_frame_its_marker_bits_and_half_a_clock_for_each_led(transfer, found, lit):
    assert violations("apa102", transfer, 20, "bgr") == (found, [[3, 2, 1]] * lit + [[0, 0, 0]] * (20 - lit))
