"""released.json holds what release 0aa119c drew, by effect, width, height and time."""

import json
from pathlib import Path

import numpy as np
import pytest

from ledd.effects.pattern import Pattern

DRAWN = json.loads(Path(__file__).with_name("released.json").read_text())


@pytest.mark.parametrize("name", ["rainbow", "breathe", "chase", "twinkle", "fire"])
def test_a_released_effect_keeps_its_look(name):
    cases = {key: levels for key, levels in DRAWN.items() if key.startswith(name)}
    assert len(cases) == 12
    for key, levels in cases.items():
        _, width, height, t = key.split()
        count = int(width) * int(height)
        drawn = Pattern((255, 255, 255, 255), name).draw(float(t), count, int(width))
        released = np.array(list(bytes.fromhex(levels))).reshape(1 if name == "breathe" else count, -1)
        assert np.abs(drawn - released).max() <= 0.51, key
