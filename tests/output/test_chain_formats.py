"""Odd chains and chip families, judged on the wire by code that shares nothing with ledd's."""

import re
import subprocess

import numpy as np
import pytest

from ledd.wire.chips import builtin_chips
from tests.rig.daemon import REPO
from tests.rig.datasheets import SHEETS, Sheet, bit_string, margin_ns, wire_bytes
from tests.rig.tools import need
from tests.rig.virtual import host_of
from tests.test_docs import examples

WS2805 = WS2811 = Sheet((220, 380), (580, 1000), (580, 1000), (580, 1000), (1250, np.inf), 280)
WS2816 = Sheet((200, 320), (800, 1200), (520, 800), (480, 1000), (0, np.inf), 280)


def example(containing):
    return next(text for text in examples("toml", [REPO / "docs/installations.md"]) if containing in text)


def strip(chip, count, more=""):
    return f'[strips.desk]\nchip = "{chip}"\ncount = {count}\n{more}\n'


@pytest.fixture
def run(make_world):
    return lambda config, **host: make_world(config, host_of(**host), [(bus, 1) for bus in range(4)]).start()


def sent(world, bus=0, sheet=SHEETS["sk6812"], invert=False):
    """The bytes that the chips take from the last write, which must be in spec."""
    transfer = world.buses[bus].frames[-1]
    data = bytes(255 - byte for byte in transfer.data) if invert else transfer.data
    assert margin_ns(data, transfer.clock_hz, sheet) > 0
    return list(wire_bytes(data, transfer.clock_hz, sheet))


def test_skip_sections_and_invert(run):
    world = run(example("skip = 1"))
    world.fill([1, 2, 3, 4])
    assert sent(world, invert=True) == [0, 0, 0] + [6, 5, 7] * 8 + [2, 1, 3, 4] * 292
    data = world.bus.frames[-1].data
    assert data[:37] == data[-37:] == b"\xff" * 37
    assert (world.target("porch")["count"], world.strip("porch")["full_white_ma"]) == (
        300,
        301 + 20 * (24 + 1168),
    )


def test_the_example_config_with_its_ledmap(make_world, monkeypatch):
    monkeypatch.chdir(REPO / "config")
    world = make_world((REPO / "config/odd-chain.toml").read_text()).start()
    world.frame([(level, 0, 0) for level in range(1, 10)], "ring")
    world.frame([(0, 0, level) for level in (1, 2, 3)], "bar")
    levels = sent(world, invert=True)
    assert (levels[4:27:3], levels[29::4]) == ([1, 2, 3, 6, 9, 8, 7, 4], [1, 1, 2, 2, 3, 3, 2, 2, 1, 1])
    assert world.target("ring")["matrix"] == {"width": 3, "height": 3}


def test_an_inverted_strip_gets_an_inverted_safe_black_and_inverted_probes(run):
    world = run(strip("ws2812b", 8, "invert = true"), board="pi4")
    world.bus.transfers.clear()
    world.bus.slowdown = 2.5
    assert world.wait(1.5).strip()["health"] == "held"
    *probes, black = (each for each in world.bus.transfers[:9])
    assert {byte for each in probes for byte in each.data} == {255}
    assert max(map(len, re.findall("0+", bit_string(black.data)))) * 1e9 / black.clock_hz < 380


def test_a_short_frame_counts_skipped_chips_and_sections(run):
    world = run(example("skip = 1").replace("invert", "short_frames"))
    world.frame([(9, 0, 0)], offset=8)
    assert sent(world) == [0] * 27 + [0, 9, 0, 0]


def test_shortening_a_chain_of_sections_leaves_nothing_lit(make_world):
    config = (
        '[strips.desk]\nchip = "sk6812"\nskip = 1\nsections = [{ count = 2 }, { count = 3, order = "rgb" }]'
    )
    world = make_world(config, chains=[(0, 6)]).start()
    world.fill([9, 9, 9])
    world.reload(config.replace("3", "1"))
    assert [led[0] for led in world.shown] == [0, 9, 9, 9, 0, 0]


def test_warm_and_cool_white_follow_the_temperature(run):
    world = run(example("ws2805"))
    # 4000 K lies halfway between 3000 K and 6000 K in mireds.
    for color, word in (
        ("3000K", [255, 0]),
        ("6000K", [0, 255]),
        ("4000K", [128, 128]),
        ("#00000040", [64, 64]),
    ):
        world.fill(color, "kitchen")
        assert sent(world, 0, WS2805) == pytest.approx([0, 0, 0, *word] * 40, abs=1)
    world.fill("2200K", "kitchen")
    green, red, blue, warm, cool = sent(world, 0, WS2805)[:5]
    assert (red > green > 0, blue, warm > 0, cool) == (True, 0, True, 0)


def test_a_fade_between_temperatures_crosses_from_one_white_to_the_other(run):
    world = run(strip("fw1906", 1))
    world.fill("2700K")
    world.fill("6500K", fade=4)
    transfer = world.wait(1).bus.frames[-1]
    word = wire_bytes(transfer.data, transfer.clock_hz, Sheet((320, 400), 0, (640, 800), 0, 0, 200))
    assert list(word) == pytest.approx([0, 0, 0, 64, 191, 0], abs=2)


def test_a_white_strip_shows_the_brightest_channel_and_fills_its_last_chip(run):
    world = run(example("ws2805").replace("count = 30", "count = 4\nskip = 1"))
    world.frame([(1, 0, 0), (3, 2, 1), (0, 0, 9), (0, 0, 0)], "shelf")
    assert sent(world, 1, WS2811) == [0, 0, 0, 1, 3, 9, 0, 0, 0]
    world.fill("2700K", "shelf")
    assert sent(world, 1, WS2811) == [0, 0, 0, 255, 255, 255, 255, 0, 0]


def test_a_white_pixel_on_three_outputs_draws_for_all_three(run):
    world = run(strip("ws2811", 2, 'order = "www"'))
    world.fill("red")
    assert (sent(world, 0, WS2811), world.strip()["estimate_ma"]) == ([255] * 6, 2 * (0.3 + 3 * 16.5))


def test_16_bits_reach_the_wire_without_dithering(run):
    world = run(example("ws2805").replace('colors = "screen"', "gamma = 2.2\ndither = true"))

    def words():
        return np.array(sent(world, 2, WS2816), np.uint8).view(">u2")[:3].tolist()

    world.fill([1, 128, 255], "cinema", gamma=1)
    assert words() == [128 * 257, 257, 65535]
    world.fill([10, 0, 0], "cinema")
    assert words() == pytest.approx([0, 65535 * (10 / 255) ** 2.2, 0], abs=1)
    world.buses[2].transfers.clear()
    assert len(world.wait(0.5).buses[2].transfers) <= 1


def test_the_limit_holds_in_16_bits(run):
    world = run(strip("ws2816", 10, "max_ma = 110"))
    world.fill("white")
    levels = np.array(sent(world, 0, WS2816), np.uint8).view(">u2")
    assert 109.9 < 10 + levels.sum(dtype=int) * 20 / 65535 <= 110


def sigrok_spi(transfer, folder):
    """What sigrok's SPI decoder reads from the data line and a mode 0 clock."""
    bits = np.unpackbits(np.frombuffer(transfer.data, np.uint8))
    np.append(np.column_stack((bits, bits + 2)), 0).astype(np.uint8).tofile(folder / "bus.bin")
    command = [need("sigrok-cli"), "-i", folder / "bus.bin", "-I", "binary:numchannels=2:samplerate=8000000"]
    output = subprocess.check_output([*command, "-P", "spi:mosi=0:clk=1", "-A", "spi=mosi-data"], text=True)
    return bytes.fromhex("".join(re.findall(r": (\w\w)", output)))


def test_apa102_and_sk9822_on_two_buses_of_an_unpinned_pi_4(run, tmp_path):
    world = run(example("apa102"), board="pi4", boot="", buses_without_dma=frozenset([3]))
    for name, bus, hz in (("left", 0, 4e6), ("right", 3, 2e6)):
        world.frame([(1, 2, 3)] * 143 + [(4, 5, 6)], name)
        (*_, transfer) = world.buses[bus].transfers
        words = bytes([255, 3, 2, 1]) * 143 + bytes([255, 6, 5, 4])
        assert sigrok_spi(transfer, tmp_path) == bytes(4) + words + bytes(4 + 144 // 16)
        assert (0.95 * hz < transfer.clock_hz <= hz, world.strip(name)["health"]) == (True, "ok")
    world.stop()
    assert world.bus.transfers[-1].data == bytes(4) + bytes([255, 0, 0, 0]) * 144 + bytes(13)


def test_dropped_apa102_leds_get_a_proper_black(run):
    world = run(strip("apa102", 3))
    world.fill("red")
    world.reload(strip("apa102", 1))
    assert world.bus.transfers[-2].data[4:16] == bytes([255, 0, 0, 255, *[255, 0, 0, 0] * 2])


def test_a_ws2801_gets_its_bytes_alone_and_a_pause_that_latches_them(run, tmp_path):
    world = run(strip("ws2801", 2))
    world.frame([(1, 2, 3), (4, 5, 6)])
    world.frame([(7, 8, 9)])
    first, second = world.bus.transfers[-2:]
    assert sigrok_spi(second, tmp_path) == bytes([7, 8, 9, 4, 5, 6])
    assert second.start_s - first.start_s - first.wire_s > 500e-6
    assert "not measured" in world.refusal("clock")["message"]


@pytest.mark.parametrize("chip", builtin_chips())
def test_the_simulator_shows_every_chip_without_a_violation(make_world, chip):
    world = make_world(strip(chip, 20, 'device = "sim"\nskip = 1')).start()
    world.fill([1, 2, 3])
    chain = world.daemon.renderer.outputs["desk"].link.bus.chain
    scale = 257 if builtin_chips()[chip].bits == 16 else 1
    assert chain.colors()[:, :3].tolist() == [[0, 0, 0]] + [[scale, 2 * scale, 3 * scale]] * 20
    assert world.strip()["sim"]["violations"] == 0


@pytest.mark.parametrize(
    ("config", "shown"),
    [
        (example("skip = 1"), [[0, 0, 0, 0], [5, 6, 7, 0], [1, 2, 3, 4]]),
        (strip("ws2811", 9, 'order = "w"\nskip = 1'), [[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 4]]),
    ],
    ids=["sections", "white"],
)
def test_the_simulator_shows_odd_chains(make_world, config, shown):
    world = make_world(config + 'device = "sim"').start()
    world.fill([1, 2, 3, 4])
    (output,) = world.daemon.renderer.outputs.values()
    assert (output.link.bus.chain.colors()[[0, 1, -1]].tolist(), output.link.bus.violations) == (shown, 0)


def setups(world):
    """Each write that starts with a mark: the three times before its words in us, and its words."""
    for transfer in world.bus.frames:
        before, mark, after, words = re.fullmatch("(0*)(1+)(0+)(.*)", bit_string(transfer.data)).groups()
        if len(mark) > 3:
            data = int(words, 2).to_bytes(len(words) // 8)
            times_us = [len(part) * 1e6 / transfer.clock_hz for part in (before, mark, after)]
            yield times_us, wire_bytes(data, transfer.clock_hz, SHEETS["rgb-3210-ic"])


def test_the_3210s_set_up_goes_before_the_first_frame_and_with_each_refresh(run):
    world = run(example("pwm_hz"))
    (((before_us, mark_us, after_us), words),) = setups(world)
    assert (before_us >= 250, round(mark_us), 250 < after_us < 255, len(world.bus.frames)) == (
        True,
        20,
        True,
        2,
    )
    assert words == bytes([0b11_0_10100, 31, 10]) * 64
    world.do("effect", name="fire")
    assert len(list(setups(world.wait(3.5)))) == 4


def test_the_estimate_and_the_limit_follow_the_gain_and_a_new_gain_meets_a_dark_chain(run):
    world = run(strip("rgb-3210-ic", 10, "gain = [31, 0, 0]\nmax_ma = 120"))
    world.fill("red")
    assert (world.strip()["estimate_ma"], world.strip()["limited"]) == (20 + 10 * 10, False)
    world.fill("yellow")
    assert sent(world, 0, SHEETS["rgb-3210-ic"]) == pytest.approx([170, 170, 0] * 10, abs=1)
    world.bus.transfers.clear()
    world.reload(world.config.replace("31, 0", "31, 31"))
    assert not any(wire_bytes(world.bus.frames[0].data, world.bus.frames[0].clock_hz, SHEETS["rgb-3210-ic"]))
    assert world.strip()["estimate_ma"] <= 120


def test_the_simulator_decodes_the_set_up_and_without_the_keys_none_is_sent(make_world):
    world = make_world(example("pwm_hz") + 'device = "sim"').start()
    bus = world.daemon.renderer.outputs["panel"].link.bus
    assert (bus.chain.setup.tolist(), bus.violations, bus.chain.latched.any()) == (
        [[31, 20, 10, 3]] * 64,
        0,
        False,
    )
    assert list(setups(world.restart(strip("rgb-3210-ic", 4)).wait(2))) == []


def test_chips_with_dies_in_series_draw_by_their_brightest_channel(run):
    world = run(strip("ws2815", 300, "max_ma = 2880"))
    assert world.strip()["full_white_ma"] == 300 * (2.1 + 15)
    for color, word in (("white", [127] * 3), ("red", [0, 127, 0])):
        world.fill(color)
        assert (
            sent(world, 0, Sheet((220, 380), (580, 1600), (580, 1600), (220, 420), (0, np.inf), 280))
            == word * 300
        )


def test_a_gs8208b_is_refreshed_twice_a_second_whatever_the_config_says(run):
    assert len(run(strip("gs8208b", 4, "refresh_s = 0")).wait(2.2).bus.frames) == 5


def test_on_a_pi_5_only_bufsiz_limits_a_frame(run):
    world = run(strip("sk6812", 10_000), bufsiz=131_072)
    world.fill([1, 2, 3])
    assert sent(world) == [2, 1, 3] * 10_000
