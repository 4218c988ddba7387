"""The installed daemon as a process, judged by the bytes that reach write()."""

import random
import signal
import time

import pytest

from tests.rig.daemon import BLACK, BLUE, DESK, RED, wait_for
from tests.rig.datasheets import SHEETS, colors, gaps_us, margin_ns
from tests.rig.pi import MODELS

LEAST_MARGIN_NS = dict.fromkeys(SHEETS, 130) | {"kaaf-5050rgbst-ic12": 80, "smtla5050rgb": 15}
CLOCKS = [(board, parent) for board, (*_, parents) in MODELS.items() for parent in parents]


@pytest.mark.parametrize("optimize", ["margin", "speed"])
@pytest.mark.parametrize(("board", "parent_hz"), CLOCKS)
def test_all_five_parts_are_in_spec(start, make_pi, board, parent_hz, optimize):
    config = "".join(
        f'[strips.{chip}]\nchip = "{chip}"\ncount = 86\ndevice = "/dev/spidev{bus}.0"\n'
        f'optimize = "{optimize}"\n'
        for bus, chip in enumerate(SHEETS)
    )
    daemon = start(config, make_pi(board, parent_hz=parent_hz, buses=range(5)))
    pixels = [(3 * led, (3 * led + 1) % 256, (3 * led + 2) % 256) for led in range(86)]  # every byte value
    for bus, (chip, sheet) in enumerate(SHEETS.items()):
        daemon.client.frame(pixels, chip)
        transfers = daemon.pi.buses[bus].frames()
        assert colors(transfers[-1], sheet=sheet) == pixels
        least = LEAST_MARGIN_NS[chip] if optimize == "margin" else min(20, LEAST_MARGIN_NS[chip])
        for transfer in transfers:
            assert margin_ns(transfer.data, transfer.clock_hz, sheet) >= least - 1e-6
            assert min(gaps_us(transfer.data, transfer.clock_hz)) >= 1.1 * sheet.reset_us - 1e-6


def test_a_long_frame_is_one_write_and_the_reply_follows_it(start):
    daemon = start('[strips.desk]\nchip = "sk6812"\ncount = 5000\nrefresh_s = 0\n')
    before = len(wait_for(daemon.pi.bus.transfers))
    data = random.Random(1).randbytes(15000)
    daemon.client.frame(data)
    replied = time.monotonic()
    (transfer,) = daemon.pi.bus.transfers()[before:]
    assert b"".join(map(bytes, colors(transfer))) == data
    assert replied >= transfer.start_s + transfer.wire_s


def test_under_a_flood_no_frame_is_torn_and_the_last_is_shown(start):
    daemon = start('[strips.desk]\nchip = "sk6812"\ncount = 500\n')
    with daemon.connect() as client:
        for step in range(1, 2001):
            client.frame(bytes([step >> 8, step & 255, 7]) * 500, wait=False)
    daemon.wait_shown([(2000 >> 8, 2000 & 255, 7)] * 500)
    frames = [set(colors(transfer)) for transfer in daemon.pi.bus.transfers()]
    assert all(len(frame) == 1 for frame in frames)
    assert [min(frame) for frame in frames] == sorted(min(frame) for frame in frames)
    wait_for(lambda: sum(daemon.strip()["frames"].values()) == 2001)  # with the black one at start-up
    assert daemon.strip()["frames"]["superseded"] > 0


def test_a_slow_bus_does_not_hold_up_another(start, make_pi):
    shelf = '[strips.shelf]\nchip = "sk6812-rgbw"\ncount = 2\ndevice = "/dev/spidev1.0"\n'
    daemon = start(DESK + shelf, make_pi(buses=(0, 1)))
    daemon.client.fill("black", "desk")
    daemon.pi.bus.knobs.stall_ms = 1500
    daemon.client.frame([RED] * 4, "desk", wait=False)
    daemon.client.fill("#01020304", "shelf")
    daemon.pi.bus.knobs.stall_ms = 0
    assert (daemon.shown(), daemon.shown(1, "grbw")) == ([BLACK] * 4, [(1, 2, 3, 4)] * 2)


def test_the_refresh_sends_the_picture_again_and_restores_the_clock(start):
    daemon = start(DESK + "refresh_s = 0.05\n")
    daemon.client.fill("blue")
    bus = daemon.pi.bus
    before = bus.transfers()
    bus.knobs.request_hz = 500_000  # as another program would
    wait_for(lambda: len(bus.transfers()) > len(before) + 2)
    assert (bus.transfers()[-1].clock_hz, daemon.shown()) == (before[-1].clock_hz, [BLUE] * 4)


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize(("on_exit", "left"), [("off", BLACK), ("keep", RED)])
def test_stopping_blanks_the_strip_unless_it_is_kept(start, how, on_exit, left):
    daemon = start(DESK + f'on_exit = "{on_exit}"\n')
    daemon.client.fill("red")
    assert daemon.stop(how) == 0
    assert daemon.shown() == [left] * 4
    assert not daemon.socket.exists()


def test_the_simulated_bus_reports_a_forced_clock(start):
    daemon = start(DESK + 'device = "sim"\nspi_hz = 2400000\nspi_bits = 3\nallow_out_of_spec = true\n')
    daemon.client.fill("red")
    assert "T1H" in daemon.strip()["sim"]["last_violation"]
