"""Worked out by hand, for a chip of 10 mA a channel and 2 mA when dark."""

import numpy as np
import pytest

from tests.rig.canvas import strip
from tests.rig.setups import setup_of


def model(chip, more=""):
    return setup_of(strip(6, f"channel_ma = 10\nidle_ma = 2\n{more}", chip=chip)).strips["desk"].current


@pytest.mark.parametrize(
    ("chip", "more", "idle_ma", "full_ma", "even"),
    [
        ("sk6812", "", 12, 192, True),
        ("sk6812", "skip = 3", 18, 198, True),
        ("sk6812-rgbw", "", 12, 252, True),
        ("ws2811", 'order = "w"', 4, 64, True),
        ("ucs8903", 'order = "w"', 4, 64, True),
        ("ws2815", "", 12, 72, False),
        ("rgb-3210-ic", "gain = [31, 0, 0]", 12, 252, False),
    ],
)
def test_the_dark_and_the_full_current(chip, more, idle_ma, full_ma, even):
    found = model(chip, more)
    assert (found.idle_ma, found.full_white_ma, found.even) == (idle_ma, full_ma, even)


def test_raw_levels_count_as_the_heaviest_channel():
    assert model("rgb-3210-ic", "gain = [31, 0, 0]").lit_ma(np.full((4, 1), 255), 255) == 80
