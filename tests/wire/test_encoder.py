import re
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.base.pixels import rows
from ledd.wire.boards import BOARDS
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from ledd.wire.encoder import Encoder
from ledd.wire.solver import solve
from ledd.wire.words import WordFormat, check_order
from tests.rig.tools import need

CHIPS = builtin_chips()
PI5 = BOARDS["pi5"].parents_hz


def test_a_pixel_goes_green_first_and_high_bit_first():
    data = Encoder(solve(CHIPS["sk6812"], PI5), WordFormat.uniform("grb", 1)).to_bytes(
        rows(bytes([0x01, 0x80, 0xFF, 0]), 4)
    )
    assert data.strip(b"\0").hex(" ", 4) == "c8888888 8888888c cccccccc"


def test_the_shortest_frame_still_uses_dma():
    assert Encoder(solve(CHIPS["ws2811-400k"], PI5), WordFormat.uniform("rgb", 1)).frame_bytes == 96


@given(
    st.sampled_from([chip for chip in CHIPS.values() if not chip.clock_hz and chip.bits == 8]),
    st.sampled_from(list(BOARDS.values())),
    st.sampled_from(["margin", "speed"]),
    st.sampled_from(["rgb", "rgbw"]).flatmap(st.permutations).map("".join),
    st.lists(st.binary(min_size=4, max_size=4), min_size=1, max_size=30),
)
def test_the_chips_decode_what_was_encoded(chip, board, optimize, order, colors):
    plan, pixels = solve(chip, board.parents_hz, optimize), rows(b"".join(colors), 4)
    data = Encoder(plan, WordFormat.uniform(order, len(pixels))).to_bytes(pixels)
    for clock_hz in plan.clocks_hz:
        chain = Chain(chip, len(pixels), order)
        assert chain.receive(data, clock_hz) == []
        assert chain.colors().tolist() == pixels[:, : len(order)].tolist()


@pytest.mark.parametrize(("chip", "one"), [("kaaf-5050rgbst-ic12", "1110"), ("smtla5050rgb", "110")])
def test_sigrok_decodes_the_colours(chip, one, tmp_path):
    plan = solve(CHIPS[chip], PI5)
    assert plan.one == one
    pixels = np.random.default_rng(1).integers(0, 256, (40, 4), np.uint8)
    capture = tmp_path / "mosi.bin"
    np.unpackbits(
        np.frombuffer(Encoder(plan, WordFormat.uniform("grb", 40)).to_bytes(pixels), np.uint8)
    ).tofile(capture)
    source = f"binary:numchannels=1:samplerate={round(plan.clocks_hz[0])}"
    decoded = subprocess.check_output(
        [
            need("sigrok-cli"),
            "-i",
            capture,
            "-I",
            source,
            "-P",
            "rgb_led_ws281x:din=0",
            "-A",
            "rgb_led_ws281x=rgb",
        ],
        text=True,
    )
    assert re.findall("#([0-9a-f]{6})", decoded) == [pixel[:3].tobytes().hex() for pixel in pixels]


@pytest.mark.parametrize("chip", ["sk6812", "apa102", "ws2801"])
@pytest.mark.parametrize("limit", [0, 4096, 4097, 65_536])
def test_the_most_channels_are_those_that_just_fit(chip, limit):
    plan = solve(builtin_chips()[chip], ())
    most = plan.most_channels(limit)
    assert plan.frame_bytes(most + 1) > limit
    assert plan.frame_bytes(most) <= limit if limit else most == 0


@pytest.mark.parametrize("order", ["w", "wc", "wcx", "xgrb", "grbw", "rgbwc", "rgbcwx"])
def test_an_order_has_all_three_colours_or_only_whites(order):
    assert check_order(order)


@pytest.mark.parametrize("order", ["", "x", "rg", "rgw", "rrgb", "c", "rgbc", "wcc", "rgbq", "rgbwcxxxx"])
def test_any_other_order_is_refused(order):
    assert not check_order(order)
