"""The whole path of one frame through the picture, with every feature at work."""

import itertools
import os
from statistics import median
from timeit import timeit

from ledd.base.pixels import rows
from ledd.picture.dimmers import Dimmer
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
    _with_colour_keys(bench)


def _frame_on(more, brightness):
    picture, pixels = Picture(), rows(os.urandom(900), 3)
    picture.configure(setup_of(strips(300, more=f"max_ma = 2000\n{more}")), 0)
    picture.dim({"s0": Dimmer(brightness)}, 0, 0)

    def frame():
        picture.set_pixels("s0", pixels, 0, LayerOptions("bench"), 0)
        render(picture, "s0", 0, 0)

    return frame


def _with_colour_keys(bench):
    for brightness in (1, 0.5):
        frames = [_frame_on(more, brightness) for more in ('colors = "screen"\ndimming = "even"', "")]
        turns = ([timeit(frame, number=50) for frame in frames] for _ in range(300))
        what = f"a limited frame at {brightness:.0%}, with screen colours and even dimming against without"
        bench.report(what, median(with_s / without_s for with_s, without_s in turns), "times", most=1.1)
