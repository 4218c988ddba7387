import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd.base.errors import ConfigError
from tests.rig.canvas import Canvas, strip, zone
from tests.rig.setups import setup_of

# The picture is   1 2 3   and each entry lists its pixels as the wire meets them.
#                  4 5 6
ON_PAPER = {
    ("top-left", "rows", "false"): "123456",
    ("top-left", "rows", "true"): "123654",
    ("top-left", "columns", "false"): "142536",
    ("top-left", "columns", "true"): "145236",
    ("top-right", "rows", "false"): "321654",
    ("top-right", "rows", "true"): "321456",
    ("top-right", "columns", "false"): "362514",
    ("top-right", "columns", "true"): "365214",
    ("bottom-left", "rows", "false"): "456123",
    ("bottom-left", "rows", "true"): "456321",
    ("bottom-left", "columns", "false"): "415263",
    ("bottom-left", "columns", "true"): "412563",
    ("bottom-right", "rows", "false"): "654321",
    ("bottom-right", "rows", "true"): "654123",
    ("bottom-right", "columns", "false"): "635241",
    ("bottom-right", "columns", "true"): "632541",
}


def wiring(corner, by, serpentine):
    return f'corner = "{corner}", by = "{by}", serpentine = {serpentine}'


def along_the_wire(width, height, layout, picture=None):
    count = width * height
    canvas = Canvas(
        strip(count) + zone("m", 0, count, f"matrix = {{ width = {width}, height = {height}, {layout} }}")
    )
    canvas.paint([(level, 0, 0) for level in picture or range(1, count + 1)], "m")
    return canvas.reds()


@pytest.mark.parametrize(("layout", "expected"), ON_PAPER.items())
def test_each_layout_matches_the_table_for_pixels_and_for_panels(layout, expected):
    expected = list(map(int, expected))
    assert along_the_wire(3, 2, wiring(*layout)) == expected
    assert along_the_wire(3, 2, f"panels = {{ across = 3, down = 2, {wiring(*layout)} }}") == expected


@given(st.sampled_from(list(ON_PAPER)), st.lists(st.integers(0, 255), min_size=6, max_size=6))
def test_any_picture_follows_the_table(layout, picture):
    assert along_the_wire(3, 2, wiring(*layout), picture) == [picture[int(n) - 1] for n in ON_PAPER[layout]]


def test_panels_have_their_own_wiring_inside_the_tiling():
    #  1  2 |  3  4
    #  5  6 |  7  8
    # ------+------
    #  9 10 | 11 12
    # 13 14 | 15 16
    layout = 'serpentine = true, panels = { across = 2, down = 2, serpentine = true, corner = "bottom-left" }'
    assert along_the_wire(4, 4, layout) == [9, 10, 14, 13, 11, 12, 16, 15, 3, 4, 8, 7, 1, 2, 6, 5]


def test_a_zone_runs_across_strips_and_backwards():
    spans = (
        '{ strip = "desk", start = 3 }, { strip = "shelf", reverse = true }, { strip = "desk", count = 1 }'
    )
    canvas = Canvas(strip(5) + strip(3, name="shelf") + f"[zones.all]\nspans = [{spans}]")
    canvas.fill([9, 0, 0], priority=0)
    canvas.paint([(level, 0, 0) for level in range(1, 7)], "all")
    assert (canvas.reds(), canvas.reds(name="shelf")) == ([6, 9, 9, 1, 2], [5, 4, 3])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            zone("z", 2, 3),
            "zones.z.spans[0].count: 3 LEDs from 2 run past the end of desk, which has 4. It must be 1 to 2",
        ),
        (zone("z", 4, 1), "zones.z.spans[0].start: desk has 4 LEDs, so it must be 0 to 3"),
        (zone("desk", 0, 1), "a strip has that name"),
        (
            zone("z", 0, 4, "matrix = { width = 3, height = 2 }"),
            "zones.z.matrix: 3 x 2 is 6 pixels, but the spans have 4",
        ),
        (
            zone("z", 0, 4, "matrix = { width = 4, height = 1, panels = { across = 3 } }"),
            "across must divide",
        ),
        (
            zone("z", 0, 4, "matrix = { width = 4, height = 1, panels = { acros = 2 } }"),
            "Did you mean 'across'",
        ),
        (zone("z", 0, 4, 'matrix = { width = 4, height = 1, corner = "north" }'), "top-left, top-right"),
        ('[zones.z]\nspans = [{ strip = "dsk" }]', "Did you mean 'desk'"),
        ('[zones.z]\nspans = [{ strip = "desk", revers = true }]', "spans[0].revers: unknown key"),
        (
            '[zones.z]\nspans = [{ strip = "desk" }, { strip = "desk", start = 3 }]',
            "LED 3 of desk is in two spans",
        ),
        ("[zones.z]\nspans = []", "empty"),
        ("max_ma = 3", "strips.desk.max_ma: must be 4 or more"),
        ("brightness = 50", "brightness: must be a number from 0 to 1"),
        ("white_balance = [1, nan, 1]", "white_balance[1]: must be a number from 0 to 1"),
        ('white = "extract"', "no white LED"),
        ('on_start = "disco"', "rainbow, breathe"),
        ('on_start = { effect = "fire", sped = 2 }', "Did you mean 'speed'"),
    ],
)
def test_a_mistake_names_its_key_and_what_is_allowed(text, words):
    with pytest.raises(ConfigError) as raised:
        setup_of(strip(4) + text)
    assert words in raised.value.message
