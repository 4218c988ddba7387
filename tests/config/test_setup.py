import pytest

from ledd.base.errors import ConfigError
from ledd.config.load import load_setup
from ledd.host.machine import Machine
from tests.rig.canvas import Canvas
from tests.rig.daemon import DESK, REPO
from tests.rig.setups import setup_of


def problems(text, **host):
    with pytest.raises(ConfigError) as raised:
        setup_of(text, **host)
    return raised.value.message


def strip(chip, count, more=""):
    return f'[strips.desk]\nchip = "{chip}"\ncount = {count}\n{more}'


@pytest.mark.parametrize("path", sorted((REPO / "config").glob("*.toml")), ids=lambda path: path.name)
def test_the_examples_load(path, tmp_path):
    assert all(strip.plan.in_spec for strip in load_setup(path, Machine(tmp_path)).strips.values())


def test_every_mistake_is_reported_at_once_with_file_key_and_fix():
    text = (
        'bord = "pi4"\n[strips.a]\nchip = "sk6821"\ncout = 3\n'
        '[strips.b]\nchip = "sk6812"\ncount = 600\nrefresh_s = nan\n'
        '[strips.c]\nchip = "sk6812"\ncount = true\norder = "ggb"\n'
    )
    assert problems(text, bufsiz=4096).splitlines() == [
        "ledd.toml: bord: unknown key. Did you mean 'board'?",
        "ledd.toml: strips.a.count: missing. Give the number of LEDs.",
        "ledd.toml: strips.a.cout: unknown key. Did you mean 'count'?",
        "ledd.toml: strips.a.chip: unknown chip 'sk6821'. Did you mean 'sk6812'?",
        "ledd.toml: strips.b.refresh_s: must be a number from 0 to 86,400, not nan.",
        "ledd.toml: strips.b: 600 LEDs need 7,274 bytes, but spidev allows 4,096 (335 LEDs). "
        "Add spidev.bufsiz=65536 to /boot/firmware/cmdline.txt and reboot.",
        "ledd.toml: strips.c.count: must be a whole number from 1 to 100,000, not true.",
        'ledd.toml: strips.c.order: must have r, g and b once each, and w for a white LED, as in "grb" or '
        "\"grbw\", not 'ggb'. It may also have c for a cool white and x for an unused channel.",
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "Add [strips.desk]"),
        ('[strips]\nchip = "sk6812"', "such as [strips.mine]"),
        ('[[strips]]\nchip = "sk6812"', "strips: must be a table"),
        ("version = 2\n" + DESK, "Upgrade ledd"),
        (DESK + 'board = "pi4"', "strips.desk.board: unknown key here. It belongs at the top"),
        (DESK.replace("4", "0") + '[zones.z]\nspans = [{ strip = "dsk" }]', "Did you mean 'desk'"),
        (DESK + 'device = "spi0"', '"/dev/spidev0.0"'),
        (DESK + DESK.replace("desk", "b") + 'device = "/dev/spidev0.1"', "same bus as strips.desk"),
        (
            DESK + "spi_hz = 2400000\nspi_bits = 3",
            "T1H is 840 ns, which is not inside sk6812's window of 450-750",
        ),
        (DESK + "reset_us = 50", "needs 80 or more"),
        ('board = "pi4"\n' + strip("sk6812", 6000), "(5,454 LEDs). Divide them among several buses"),
        (DESK + "[chips.x]\nt0h_ns = [380, 220]", "chips.x.t0h_ns: must be [least, most]"),
        (DESK.replace("desk", '"a\\nb"'), "printable"),
    ],
)
def test_a_mistake_names_its_fix(text, words):
    assert words in problems(text)


def test_the_most_leds_that_the_message_names_do_fit():
    assert setup_of(strip("sk6812", 335), bufsiz=4096).strips["desk"].frame_bytes <= 4096
    assert "335 LEDs" in problems(strip("sk6812", 336), bufsiz=4096)


def test_a_frame_that_fits_only_with_three_bits_takes_them_and_says_so():
    assert setup_of(strip("rgb-3210-ic", 400), "pi5", 65536).strips["desk"].plan.spi_bits == 4
    setup = setup_of(strip("rgb-3210-ic", 400), "pi5", 4096)
    assert setup.strips["desk"].plan.spi_bits == 3
    assert "using 3 SPI bits" in setup.notes[0]


def test_an_unknown_board_is_accepted_with_a_note_and_takes_a_parent_clock():
    assert "unknown board" in setup_of(DESK, "generic").notes[0]
    setup = setup_of(DESK + "parent_hz = 100_000_000", "generic")
    assert (setup.notes, setup.strips["desk"].plan.clocks_hz) == ([], (100e6 / 30,))


def test_names_take_any_letter_case_and_numbers_may_be_quoted():
    typed = '[strips.desk]\nchip = " SK6812"\ncount = "4"\norder = "GRB"\ndevice = "SIM"\noptimize = "Speed"'
    plain = DESK + 'device = "sim"\noptimize = "speed"'
    assert setup_of(typed).strips["desk"].report() == setup_of(plain).strips["desk"].report()


@pytest.mark.parametrize(
    ("chip", "dark_ma", "reads_3v3"),
    [("ws2815", 2.1, False), ("ws2815b", 2, True), ("ws2812b-v5", 0.6, True), ("ws2811", 0.3, True)],
)
def test_dark_currents_and_input_levels_are_the_sheets(chip, dark_ma, reads_3v3):
    desk = setup_of(strip(chip, 300)).strips["desk"]
    assert (desk.current.idle_ma, desk.chip.needs_level_shifter) == (
        pytest.approx(300 * dark_ma),
        not reads_3v3,
    )


def test_a_limit_that_format_1_accepted_still_opens_and_says_that_the_strip_stays_dark():
    canvas = Canvas(strip("ws2815", 300, "max_ma = 500"))
    canvas.fill("white")
    assert (set(canvas.wire()), "630 mA" in canvas.setup.notes[0]) == ({(0, 0, 0)}, True)
    assert "must be 630 or more" in problems(strip("ws2815", 300, "max_ma = 299"))


def test_ws2812_points_to_ws2812b():
    assert 'chip = "ws2812b"' in setup_of(strip("ws2812", 8)).notes[0]


def test_a_forced_clock_too_fast_for_real_chips_gets_a_note():
    assert "lasts 520 ns" in setup_of(DESK + "spi_hz = 3846154").notes[0]
