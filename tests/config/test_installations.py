"""The keys for odd layouts, chips and supplies, and their mistakes."""

import pytest

from ledd.config.ledmap import parse_ledmap
from ledd.wire.chip_names import unknown_chip
from ledd.wire.chips import builtin_chips
from tests.config.test_setup import problems, strip
from tests.output.test_chain_formats import example
from tests.rig.canvas import Canvas, zone
from tests.rig.daemon import DESK
from tests.rig.setups import setup_of

SUPPLY = '[supplies.main]\ntargets = ["desk"]\n'


def reds(config, target):
    canvas = Canvas(config)
    canvas.paint([(pixel + 1, 0, 0) for pixel in range(canvas.picture.targets[target].count)], target)
    return canvas.reds()


@pytest.mark.parametrize(
    ("more", "shown"),
    [
        ("group = 3", [1, 1, 1, 2, 2, 2, 3]),
        ("mirror = true", [1, 2, 3, 4, 3, 2, 1]),
        ("mirror = true\ngroup = 3", [1, 1, 1, 2, 1, 1, 1]),
        ("map = [6, -1, 0, 3]", [3, 0, 0, 4, 0, 0, 1]),
        ("group = 2\nmap = [3, 0]", [2, 2, 0, 0, 0, 0, 1]),
        ("group = 2\nmatrix = { width = 2, height = 2, serpentine = true }", [1, 1, 2, 2, 4, 4, 3]),
    ],
)
def test_a_layout_lights_the_leds_that_the_docs_say(more, shown):
    assert reds(strip("sk6812", 7) + zone("z", 0, 7, more), "z") == shown


def test_the_docs_layouts():
    assert reds(example("mirror"), "bar")[:12] == [1, 1, 2, 2, 3, 3, 3, 3, 2, 2, 1, 1]
    assert reds(example("mirror"), "ring")[12:] == [1, 2, 3, 6, 9, 8, 7, 4]


def test_a_map_leaves_its_other_leds_to_the_strip_fades_and_shows_holes_as_black(make_world):
    world = make_world(DESK + zone("z", 0, 4, "map = [3, -1, 1]")).start()
    world.fill("blue", "desk")
    world.do("watch", target="z")
    world.fill("red", "z", fade=1)
    assert world.wait(1.1).shown == [(0, 0, 255), (255, 0, 0)] * 2
    assert world.peer.messages[-1]["data"] == bytes([255, 0, 0, 0, 0, 0, 255, 0, 0])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        '{"n": "café // x", "width": 2, "height": 2, "map": [1, -1, 0, -1]}',
        '{\r\n"Map": [\r\n 1, -1, // top\r\n 0, /* bottom */\r\n],\r\n"width": "2",\r\n}',
        '```json\n{"height": 2, "map": ["1", -1.0, 0]}\n```',
    ],
)
def test_a_ledmap_reads_the_same_however_it_was_saved(text, encoding):
    assert parse_ledmap(text.encode(encoding))[:2] == ((1, -1, 0, -1), 2)


@pytest.mark.parametrize(
    "text",
    [
        '{"map": [01, -01, 00], "width": 02}',
        '{"map": [1, -2, 0, -65535], "width": 2}',
        '{"n": "a 007, \\"b\\":" "width": 2\n"on": true "map": [1, -1, 0] "height": 2}',
        '{"map": [1, -1, 0], "width": 2} /* never closed',
        '{"n": ":)", "map": [1, -1, 0], "width": 2}',
        '{"n": "two\nlines", "map": [01, -1, 0], "width": 2}',
    ],
)
def test_a_ledmap_with_slips_that_wled_overlooks_is_read(text):
    assert parse_ledmap(text.encode())[:2] == ((1, -1, 0, -1), 2)


@pytest.mark.parametrize(
    ("leds", "shown", "warning"),
    [
        ([0, 1, 1, 3], [1, 3, 0, 4], "m.json: map[2]: LED 1 is in map[1] too. It shows the later pixel."),
        ([1, 0], [2, 1, 0, 0], "m.json ends after 2 entries, but the zone has 4 LEDs"),
        ([5, 4, 3, 2, 1, 0], [6, 5, 4, 3], "m.json goes up to LED 5, but the zone ends at 3"),
    ],
)
def test_an_odd_ledmap_is_used_and_named_in_a_warning(tmp_path, leds, shown, warning):
    (tmp_path / "m.json").write_text(f'{{"map": {leds}}}')
    config = DESK + zone("z", 0, 4, f'map = "{tmp_path}/m.json"')
    assert reds(config, "z") == shown
    (note,) = setup_of(config).notes
    assert warning in note


def test_a_short_ledmap_is_counted_as_it_was_written(tmp_path):
    (tmp_path / "m.json").write_text('{"map": [0, 1, -1], "width": 2, "height": 2}')
    (note,) = setup_of(DESK + zone("z", 0, 4, f'map = "{tmp_path}/m.json"')).notes
    assert "ends after 3 entries" in note


@pytest.mark.parametrize("leds", [[-1, 3, 2, 1, 0, -1], [0, 1, -1, -1]])
def test_a_ledmap_with_holes_that_is_long_enough_gets_no_warning(tmp_path, leds):
    (tmp_path / "m.json").write_text(f'{{"map": {leds}}}')
    assert setup_of(DESK + zone("z", 0, 4, f'map = "{tmp_path}/m.json"')).notes == []


@pytest.mark.parametrize(
    ("leds", "words"), [("[0, 1, 1]", "Use each LED once"), ("[0, -2]", "or -1 for a hole")]
)
def test_a_map_in_the_config_itself_must_be_exact(leds, words):
    assert words in problems(DESK + zone("z", 0, 4, f"map = {leds}"))


def test_a_ledmap_may_be_a_bare_list():
    assert parse_ledmap(b"[2, 0]")[:2] == ((2, 0), None)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            '{"width": 2, "map": [0, 1, 2, 9]}',
            "map[3] (row 1, column 1): the zone has no LED 9. It must be 0 to 3",
        ),
        ("[1, 1, -1, 0, 1]", "one of WLED's gap files"),
        ('{"map": [7, 8, 9, 10, 11]}', "only holes"),
        ('{"map": [0, 1.5]}', "map[1] must be"),
        ('{"map": [0, true]}', "map[1] must be"),
        ('{"map": [-1]}', "only holes"),
        ('{"map": []}', "list of 1 to 100,000"),
        ('{"leds": [0]}', 'no "map"'),
        ('{"width": 1, "height": 1, "map": [0, 1]}', "Check width and height"),
        ('{"width": 0, "map": [0]}', "width must be"),
        ('{"map": [0 1]}', "line 1 column 12"),
        ("[" * 99_999, "not valid JSON"),
        (" " * 3_000_000, "at most 2 MiB"),
        (None, "No such file"),
    ],
    ids=range(14),
)
def test_a_wrong_ledmap_names_its_place(tmp_path, content, words):
    if content:
        (tmp_path / "m.json").write_text(content)
    (line,) = problems(DESK + zone("z", 0, 4, f'map = "{tmp_path}/m.json"')).splitlines()
    assert ("zones.z.map" in line, words in line) == (True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DESK + "sections = [{ count = 3 }]", "the sections have 3 LEDs, not 4"),
        (
            '[strips.desk]\nchip = "sk6812"\nsections = [{ cont = 3 }]',
            "sections[0].cont: unknown key. Did you mean 'count'",
        ),
        ('[strips.desk]\nchip = "sk6812"\nsections = [{ count = 3, order = "w" }, { count = 1 }]', '"www"'),
        (DESK + 'order = "rgbc"', "order: must have"),
        (DESK + 'order = "rg"', "order: must have"),
        (DESK + "gain = [1, 1, 1]", "sk6812 has no such setting"),
        (strip("rgb-3210-ic", 4, "gain = [1, 1]"), "three numbers"),
        (strip("rgb-3210-ic", 4, "gain = [1, 1, 32]"), "gain[2]: must be a whole number from 0 to 31"),
        (strip("rgb-3210-ic", 4, "pwm_hz = 2000"), "1250, 2500, 5000, 10000"),
        (strip("apa102", 4, 'order = "rgbw"'), "takes 3 channels"),
        (strip("apa102", 4, "invert = true"), "invert: apa102 has a clock line"),
        (strip("ws2801", 4, "short_frames = true"), "does not apply"),
        (strip("ws2805", 4, "white_kelvin = 3000"), "one temperature for each"),
        (DESK + "white_kelvin = 3000", "no white LED"),
        (strip("sk6812-rgbw", 4, "white_kelvin = 30"), "from 1000K"),
        (DESK + "skip = 2\nmax_ma = 5", "must be 6 or more"),
        (strip("sk6812", 6000), "Add spidev.bufsiz=131072"),
        (DESK + zone("z", 0, 4, "map = [0, 1]\nmatrix = { width = 2, height = 2 }"), "the map has 2"),
        (
            DESK + zone("z", 0, 4, "map = [0, 1]\nmatrix = { width = 2, height = 1, serpentine = true }"),
            "only width",
        ),
        (DESK + SUPPLY, "Give a limit, or a gpio"),
        (DESK + SUPPLY + "max_ma = 3", "must be 4 or more"),
        (
            DESK + SUPPLY.replace("desk", "dsk") + "max_ma = 9",
            "targets[0]: unknown strip or zone 'dsk'. Did you mean",
        ),
        (DESK + "[supplies.main]\ntargets = []\nmax_ma = 9", "targets: empty"),
        (
            DESK + zone("z", 2, 2) + SUPPLY + 'max_ma = 9\n[supplies.b]\ntargets = ["z"]\nmax_ma = 9',
            "LED 2 of desk",
        ),
        (DESK + SUPPLY + "gpio = 11", "belongs to the SPI bus"),
        (DESK + SUPPLY + "gpio = 40", "GPIO 0 to 27"),
        (DESK + SUPPLY + "max_ma = 9\nactive_low = true", "Give gpio too"),
        (DESK + 'on_exit = "keep"\n' + SUPPLY + "gpio = 17", "cannot have on_exit"),
        (DESK + "".join(f"[supplies.s{n}]\n" for n in range(33)), "at most 32"),
    ],
    ids=range(29),
)
def test_a_mistake_names_its_fix(text, words):
    (line, *_) = (line for line in problems(text).splitlines() if words in line)
    assert line.startswith("ledd.toml: ")


def test_a_clocked_chip_of_ones_own():
    setup = setup_of(strip("mine", 2) + '[chips.mine]\nclock_hz = 2000000\nheader = [255]\norder = "rgb"')
    assert (setup.strips["desk"].frame_bytes, setup.strips["desk"].plan.clocks_hz) == (17, (2e6,))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("sk6821", "sk6812"),
        ("WS 2812-B", "ws2812b"),
        ("2812b", "ws2812b"),
        ("w2812b", "ws2812b"),
        ("sk6812rgbw", "sk6812-rgbw"),
    ]
    + [
        (typed, None)
        for typed in (
            "ws2803",
            "ws2818",
            "ws281",
            "ws281b",
            "sk6822",
            "apa104",
            "ws2812d",
            "lpd8806",
            "tm1804",
        )
    ],
)
def test_did_you_mean_offers_a_chip_only_for_a_slip(typed, meant):
    message = unknown_chip(typed, builtin_chips())
    assert f"Did you mean {meant!r}?" in message if meant else "Did you mean" not in message


def test_chips_that_need_a_high_line_are_refused_with_the_reason():
    assert "rests high" in problems(strip("TM1814", 4))
