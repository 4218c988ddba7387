import pytest

from ledd.values.colors import parse_color
from ledd.values.durations import parse_duration
from ledd.values.temperature import chromaticity
from tests.rig.canvas import Canvas, strip


@pytest.mark.parametrize(
    "text",
    [
        "255 0 0",
        "255,0,0",
        " [255, 0, 0] ",
        "(255 0 0)",
        "0xff0000",
        "0XFF0000",
        "f00",
        "#F00",
        "ff0000",
        "rgb(255, 0, 0)",
        "RGB(100% 0% 0%)",
        "rgbw(255,0,0,0)",
        "Red",
    ],
)
def test_red_is_read_as_people_type_it(text):
    assert parse_color(text) == (255, 0, 0, 0)


def test_names_may_have_spaces_and_percentages_are_rounded():
    assert [parse_color(text)[:3] for text in ("dark orange", "rgb(50%, 10.5%, 0%)", "000")] == [
        (255, 140, 0),
        (128, 27, 0),
        (0, 0, 0),
    ]


@pytest.mark.parametrize(
    ("text", "kelvin"),
    [
        ("2700K", 2700),
        ("1000 k", 1000),
        ("15000K", 15000),
        ("warmwhite", 2700),
        ("Cool-White", 6500),
        ("neutral white", 4000),
    ],
)
def test_a_temperature_is_a_colour(text, kelvin):
    assert parse_color(text).kelvin == kelvin


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("255", "not a colour"),
        ("256 0 0", "0 to 255"),
        ("1 2", "not a colour"),
        ("1 2 3 4 5", "not a colour"),
        ("rgba(1,2,3,0.5)", "not a colour"),
        ("999K", "from 1000K to 15000K"),
        ("15001K", "not 15001K"),
        ("warmwhit", "Did you mean 'warmwhite'"),
        ("1 " * 999, "not a colour"),
    ],
    ids=range(9),
)
def test_what_is_no_colour_is_refused(text, words):
    with pytest.raises(ValueError, match=words):
        parse_color(text)


# Points of the Planckian locus from the CIE's tables. 2856 K is illuminant A.
@pytest.mark.parametrize(
    ("kelvin", "x", "y"),
    [(2000, 0.5267, 0.4133), (2856, 0.4476, 0.4074), (6500, 0.3135, 0.3237), (10000, 0.2807, 0.2884)],
)
def test_a_temperature_lies_on_the_planckian_locus(kelvin, x, y):
    assert chromaticity(kelvin) == pytest.approx((x, y), abs=0.0006)


def shown(color, more="", chip="sk6812", **options):
    canvas = Canvas(strip(1, more, chip=chip))
    canvas.fill(color, **options)
    return canvas.wire()[0]


@pytest.mark.parametrize("more", ["", "gamma = 2.2"])
def test_a_temperature_gives_the_same_light_whatever_the_gamma(more):
    # Illuminant A in linear sRGB is 1.845, 0.826, 0.233.
    assert shown("2856K", more) == pytest.approx((255, 114, 32), abs=1)


@pytest.mark.parametrize("options", [{}, {"effect": "breathe"}])
def test_a_temperature_uses_the_white_led_and_tints_it_as_needed(options):
    def rgbw(color, more):
        return shown(color, more, "sk6812-rgbw", **options)

    assert rgbw("3000K", "white_kelvin = 3000") == rgbw("3000K", 'white_kelvin = "3000K"') == (0, 0, 0, 255)
    assert rgbw("4000K", "") == (0, 0, 0, 255)
    warmer, cooler = rgbw("2700K", "white_kelvin = 3000"), rgbw("6500K", "white_kelvin = 3000")
    assert (warmer[3], warmer[0] > warmer[2] == 0, cooler[2] > cooler[0] == 0, cooler[3] > 200) == (
        255,
        True,
        True,
        True,
    )


def test_a_zone_on_two_kinds_of_strip_gives_each_its_own_mix():
    both = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]'
    canvas = Canvas(strip(1) + strip(1, "white_kelvin = 2856", "shelf", "sk6812-rgbw") + both)
    canvas.fill("2856K", "both")
    assert (canvas.wire(), canvas.wire(name="shelf")) == ([shown("2856K")], [(0, 0, 0, 255)])


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("5s", 5),
        ("10m", 600),
        ("1h30m", 5400),
        (" 1.5 Min ", 90),
        ("250ms", 0.25),
        (".5s", 0.5),
        ("2 days", 172_800),
        ("1 hour 5 seconds", 3605),
        ("5", None),
        ("5x", None),
        ("-5s", None),
        ("", None),
        ("1h30", 5400),
        ("2 min 5", 125),
        ("1,5s", 1.5),
        ("0,250s", 0.25),
        ("2hrs", 7200),
        ("5s3", None),
        ("1h75", None),
    ],
)
def test_a_duration_is_read_with_its_units(text, seconds):
    assert parse_duration(text) == seconds
