"""What some chips do beyond their pulse times. The figures are their datasheets'."""

import pytest

from tests.config.test_setup import problems, strip
from tests.rig.daemon import RED
from tests.rig.setups import setup_of
from tests.rig.virtual import host_of

RELAY = '[supplies.main]\ntargets = ["desk"]\ngpio = 17\n'


def desk(*args):
    return setup_of(strip(*args)).strips["desk"]


def test_the_gs8208_is_not_the_gs8208b():
    assert desk("gs8208", 10).chip.channel_ma == 17.5
    plan = desk("gs8208", 10).plan
    assert plan.wire_s(plan.gap_bytes) > 300e-6


def test_an_apa102_is_estimated_at_the_top_of_its_sheets_table():
    assert desk("apa102", 10).current.full_white_ma == pytest.approx(10 * (3 * 26.5 + 1))


@pytest.mark.parametrize(
    ("more", "count", "size"),
    [
        ("", 3, 9),
        ("", 4, 18),
        ("skip = 1", 3, 18),
        ('order = "w"', 10, 18),
        ('order = "rgbw"', 3, 18),
        ('sections = [{ count = 2 }, { count = 2, order = "grbw" }]', 4, 18),
    ],
)
def test_the_last_tm1809_gets_all_of_its_72_bits(more, count, size):
    assert desk("tm1809", count, more).words.size == size


def test_a_tm1809_strip_that_fits_only_without_the_filling_is_accepted():
    found = setup_of(strip("tm1809", 452), bufsiz=4096).strips["desk"]
    assert found.frame_bytes <= 4096
    assert "its last chip gets only a part of its word" in found.notes[0]
    assert "spidev allows 4,096" in problems(strip("tm1809", 453), bufsiz=4096)


@pytest.mark.parametrize(("more", "hz"), [("", 25_000_000), ("allow_out_of_spec = true", 40_000_000)])
def test_a_ws2801_is_kept_to_25_mhz(more, hz):
    found = desk("ws2801", 4, f"spi_hz = 40_000_000\n{more}")
    assert found.plan.spi_hz == hz
    assert "takes 25,000,000 at most" in found.notes[0]


@pytest.mark.parametrize(
    ("chip", "color", "ma"),
    [
        ("sm16703", "white", "5,170"),
        ("fw1906", "white", "11,100"),
        ("ucs1903", "blue", "1,900"),
        ("ucs8904", "blue", "1,800"),
    ],
)
def test_chips_that_start_lit_get_a_warning_if_that_passes_the_limit(chip, color, ma):
    (note,) = desk(chip, 100, "max_ma = 1500").notes
    assert f"are {color} from power-on" in note
    assert f"about {ma} mA" in note
    assert desk(chip, 100, "max_ma = 12000").notes == ()


@pytest.mark.parametrize(
    ("config", "when"),
    [
        (RELAY + "max_ma = 2000", "each time that the relay closes"),
        ("max_ma = 2000\n" + RELAY, "each time that the relay closes"),
        (RELAY.replace("gpio = 17", "max_ma = 2000"), "at power-on"),
    ],
)
def test_a_supply_warns_of_them_too(config, when):
    assert f"light up by themselves {when}" in setup_of(strip("sm16703", 100, config)).notes[-1]
    assert setup_of(strip("ws2812b", 100, config)).notes == []


@pytest.mark.parametrize(
    ("count", "bufsiz", "writes"), [(2000, 4096, 2), (20_000, 65536, 2), (1000, 4096, 1)]
)
def test_a_long_clocked_chain_takes_several_writes(make_world, count, bufsiz, writes):
    world = make_world(strip("apa102", count, "refresh_s = 0"), host_of("pi4", bufsiz=bufsiz)).start()
    world.bus.transfers.clear()
    world.fill(RED)
    assert len(world.bus.transfers) == writes
    sent = b"".join(each.data for each in world.bus.transfers)
    assert sent.rstrip(b"\0") == bytes(4) + bytes([0xFF, 0, 0, 255]) * count
    world.bus.transfers.clear()
    world.stop()
    assert b"".join(each.data for each in world.bus.transfers).count(b"\xff\0\0\0") == count


def test_a_ws2801_latches_in_a_pause_and_so_must_fit_one_write():
    assert "30,000 LEDs need 90,000 bytes" in problems(strip("ws2801", 30_000))
