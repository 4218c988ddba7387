"""The whole path of one frame through the picture, with every feature at work."""

import itertools
import os

from ledd.base.pixels import rows
from ledd.picture.layer import LayerOptions
from ledd.picture.picture import Picture
from ledd.wire.encoder import Encoder
from scripts.benchmarks.bench import seconds_per_call, strips
from tests.rig.canvas import render
from tests.rig.setups import setup_of

COLOUR = "gamma = 2.2\nmax_ma = 5000\nbrightness = 0.8\nwhite_balance = [1, 0.9, 0.8]"
ZONES = """
[zones.sign]
spans = [{ strip = "s0", count = 800 }]
matrix = { width = 40, height = 20, serpentine = true }
[zones.corner]
spans = [{ strip = "s0", start = 0, count = 50 }, { strip = "s0", start = 900, count = 50, reverse = true }]
"""


def run(bench):
    setup, picture = setup_of(strips(1000, more=COLOUR) + ZONES), Picture()
    picture.configure(setup, 0)
    strip, frames = setup.strips["s0"], itertools.count()
    encoder = Encoder(strip.plan, strip.words)
    buffer = encoder.new_buffer()
    sources = [
        (name, os.urandom(3 * picture.targets[name].count), LayerOptions("bench", priority))
        for priority, name in enumerate(("s0", "sign", "corner"))
    ]

    def frame():
        for name, data, options in sources:
            assert picture.set_pixels(name, rows(data, 3), 0, options, 0)
        rendered = render(picture, "s0", 0, next(frames))
        assert rendered.limited
        encoder.encode(rendered.pixels, buffer)

    cost_s = seconds_per_call(frame)
    bench.report("three new layers, matrix, gamma, limit and encoding", cost_s * 1e6, "us")
    bench.report("as a share of the wire time of 1,000 LEDs", 100 * cost_s / strip.frame_s, "%", most=0.5)
