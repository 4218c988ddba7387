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
