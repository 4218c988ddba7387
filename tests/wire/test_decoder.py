"""The waveforms here are written out from the SK6812's datasheet, not made by the encoder."""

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
