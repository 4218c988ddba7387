"""released.json holds what release 0aa119c drew, by effect, width, height and time."""

import json
from pathlib import Path

import numpy as np
import pytest

from ledd.effects.builtin import EFFECTS

DRAWN = json.loads(Path(__file__).with_name("released.json").read_text())


@pytest.mark.parametrize("name", ["rainbow", "breathe", "chase", "twinkle", "fire"])
def test_a_released_effect_keeps_its_look(name):
    cases = {key: levels for key, levels in DRAWN.items() if key.startswith(name)}
    assert len(cases) == 12
    for key, levels in cases.items():
        _, width, height, t = key.split()
        y, x = np.divmod(np.arange(int(width) * int(height)), int(width))
        shades = EFFECTS[name][0](float(t), x, y)
        assert (255 * shades).ravel().tolist() == pytest.approx(list(bytes.fromhex(levels)), abs=0.51), key
