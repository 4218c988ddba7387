import re
from dataclasses import replace
from math import inf
from xml.etree import ElementTree

import pytest

from ledd.wire import waveform
from ledd.wire.chips import Window, builtin_chips
from ledd.wire.solver import solve


@pytest.mark.parametrize("key", ["t0l_ns", "t1h_ns", "t1l_ns", "period_ns"])
def test_a_window_without_an_end_is_drawn_to_the_edge(key):
    chip = builtin_chips()["sk6812"]
    plan = solve(replace(chip, **{key: Window(getattr(chip, key).low, inf)}), ())
    assert max(map(len, waveform.text_lines(plan))) <= 80
    picture = ElementTree.fromstring(waveform.svg(plan, "title"))
    assert max(float(box.get("x", 0)) + float(box.get("width")) for box in picture.findall("{*}rect")) <= 720


# The SK6812's datasheet: highs of 300 and 600 ns, lows of 900 and 600 ns, each within 150 ns.
SK6812 = solve(builtin_chips()["sk6812"], ())
EDGES_NS = [(300, 150, 450), (1200, 1050, 1350), (600, 450, 750), (1200, 1050, 1350)]


def test_the_text_puts_each_edge_and_its_window_to_scale():
    lines = list(waveform.text_lines(SK6812))
    marks = [line for line in lines[:-1] if "▲" in line]
    assert [line.split()[0] for line in marks] == ["T0H", "T0L", "T1H", "T1L"]
    start = lines[0].index("┌")
    for line, (at, earliest, latest) in zip(marks, EDGES_NS, strict=True):
        assert line == line[:start].ljust(start + earliest // 25) + "░" * 6 + "▲" + "░" * 6
        assert (line.index("▲") - start, len(line) - 1 - start) == (at // 25, latest // 25)
    for top, bottom, pattern, high in ((*lines[0:2], "1000", 12), (*lines[5:7], "1100", 24)):
        assert top[start:] == ("┌" + "─" * (high - 1) + "┐").ljust(48) + "┌" + "─" * 12
        assert bottom == f"{pattern}   ─┘".ljust(start + high) + "└".ljust(48 - high, "─") + "┘"


def test_the_picture_puts_each_edge_and_its_window_to_scale():
    picture = ElementTree.fromstring(waveform.svg(SK6812, "a <b>"))
    paths = [[float(n) for n in re.findall(r"[0-9.]+", path.get("d"))] for path in picture.findall("{*}path")]
    _, _, start, _, _, _, _, _, end = paths[0]

    def ns(x):
        return pytest.approx((float(x) - start) / (end - start) * 1500, abs=1)

    edges = [(x, path[3], path[1]) for path in paths for x in (path[4], path[6])]
    boxes = picture.findall("{*}rect[@x]")
    for box, (x, top, bottom), expected in zip(boxes, edges, EDGES_NS, strict=True):
        left, upper, width, height = (float(box.get(key)) for key in ("x", "y", "width", "height"))
        assert (ns(x), ns(left), ns(left + width)) == expected
        assert 40 < upper < top < bottom < upper + height < 260
        assert top - upper == upper + height - bottom
        assert box.get("fill") == "#bfe6c8"
    texts = {text.text: (float(text.get("x")), float(text.get("y"))) for text in picture.findall("{*}text")}
    for label, (x, _, bottom) in zip(["T0H 300", "T0L 900", "T1H 600", "T1L 600"], edges, strict=True):
        assert texts[f"{label} ns"][0] == x
        assert bottom + 10 < texts[f"{label} ns"][1] < bottom + 50
    assert picture.find("{*}title").text == "a <b>"
    assert texts.keys() >= {"a <b>", "bit 0", "bit 1", "1000", "1100"}
