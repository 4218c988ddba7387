"""A stream's frames and an effect's take a shorter way than other changes. The picture must be the same."""

import random
from unittest.mock import patch

import pytest

from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import Layer, LayerOptions
from tests.rig.canvas import Canvas, strip, zone

KEYS = [
    "",
    "gamma = 2.2\nwhite_balance = [1, 0.9, 0.5]",
    "max_ma = 120",
    'max_ma = 120\ndimming = "even"',
    'colors = "screen"',
]
OPTIONS = [
    {},
    {},
    {"gamma": 2},
    {"brightness": 0.3},
    {"timeout_s": 1},
    {"timeout_s": 3},
    {"fade_s": 0.5},
    {"colors": "screen"},
    {"keep_lit": True, "brightness": 0.001},
    {"priority": 150},
]


def config(keys, count=6):
    return strip(count, keys) + zone("left", 0, 3) + zone("middle", 2, 2)


def changes(seed, keys):
    """Yield functions of a canvas and the time. Most are a frame like the one before."""
    choose = random.Random(seed).choice
    target, channels, options, short, count = "desk", 3, {}, 0, 6
    for _ in range(250):
        other, some = choose(["desk", "left", "middle"]), choose(OPTIONS)
        match choose(range(22)):
            case 0:
                target = other
            case 1:
                channels = 7 - channels
            case 2 | 3:
                options = some
            case 4:
                short = choose([0, 0, 1])
            case 5:
                effect = choose([None, None, "breathe", "sunrise"])
                yield lambda c, at, e=effect, t=other, o=some: c.fill("orange", t, at, e, 20, **o)
            case 6:
                dimmers, fade_s = {other: choose([None, Dimmer(0.4)])}, choose([0, 0.6])
                yield lambda c, at, d=dimmers, f=fade_s: c.picture.dim(d, f, at)
            case 7:
                release = other, choose([100, 150]), choose([0, 0.6])
                yield lambda c, at, r=release: c.picture.release(*r, at)
            case 8:
                longer = LayerOptions("test", timeout_s=choose([None, 0.1, 9]))
                yield lambda c, at, t=target, o=longer: c.picture.prolong(t, o, at)
            case 9:
                count = choose([5, 6])
                yield lambda c, at, n=count: c.configure(config(keys, n), at)
            case 10 | 11 | 12 | 13:
                yield lambda c, at: None
            case _:
                size = {"desk": count, "left": 3, "middle": 2}[target] - short
                pixels = [[choose([0, 3, 90, 255]) for _ in range(channels)] for _ in range(size)]
                yield lambda c, at, p=pixels, t=target, o=options: c.paint(p, t, at, **o)


def frames(seed, keys, before_each):
    canvas, found = Canvas(config(keys)), []
    for step, change in enumerate(changes(seed, keys)):
        canvas.picture.advance(step / 4)
        change(canvas, step / 4)
        before_each(canvas)
        found.append((canvas.wire(step / 4), canvas.rendered.again_s, canvas.rendered.limited))
    return found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("keys", KEYS)
def test_each_frame_is_the_one_that_working_everything_out_afresh_gives(keys, seed):
    with patch.object(Layer, "takes_next_frame", lambda *_: False):
        afresh = frames(seed, keys, lambda canvas: canvas.picture.strips["desk"].stack.changed())
    assert frames(seed, keys, lambda canvas: None) == afresh


def test_a_frame_without_a_timeout_ends_the_one_that_a_prolonging_packet_gave():
    canvas = Canvas(strip(1))
    canvas.paint([(1, 0, 0)])
    canvas.picture.prolong("desk", LayerOptions("test", timeout_s=1), 0)
    canvas.paint([(2, 0, 0)], at=0.5)
    assert canvas.reds(5) == [2]


def test_an_effect_that_has_come_to_its_end_wants_no_more_frames():
    canvas = Canvas(strip(4))
    canvas.fill("orange", effect="sunrise")
    canvas.wire(59)
    assert canvas.rendered.again_s == 1 / 60
    canvas.wire(61)
    assert canvas.rendered.again_s is None


def test_a_whole_frame_after_a_part_of_one_starts_the_timeout_of_every_pixel():
    canvas = Canvas(strip(2))
    canvas.paint([(1, 0, 0)] * 2, timeout_s=1)
    canvas.paint([(2, 0, 0)], at=0.4, timeout_s=1)
    canvas.paint([(3, 0, 0)] * 2, at=0.8, timeout_s=1)
    assert canvas.reds(1.5) == [3, 3]


def test_of_two_streams_at_one_priority_the_one_that_drew_last_shows():
    canvas = Canvas(strip(2) + zone("left", 0, 1))
    for level in (1, 2, 3):
        canvas.paint([(level, 0, 0)] * 2)
        assert canvas.reds() == [level, level]
        canvas.paint([(9, 0, 0)], "left")
        assert canvas.reds() == [9, level]


def test_a_frame_ends_the_fade_with_which_its_layer_was_coming_back():
    canvas = Canvas(strip(1))
    canvas.paint([(200, 0, 0)])
    layer = canvas.picture.layers["desk", 100]
    canvas.picture.hide(layer, frozenset({"desk"}), 0, 0)
    canvas.picture.hide(layer, frozenset(), 10, 0)
    canvas.paint([(100, 0, 0)], at=1)
    assert canvas.reds(1) == [100]
