import weakref

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ledd import LeddError
from ledd.picture.dimmers import Dimmer
from tests.rig.canvas import Canvas, strip, zone

CONFIG = strip(4) + zone("left", 0, 2) + zone("middle", 1, 2)


def red(level):
    return [level, 0, 0]


@pytest.fixture
def canvas():
    return Canvas(CONFIG)


def test_the_highest_priority_shows_pixel_by_pixel(canvas):
    canvas.paint([red(9)], offset=3, priority=255)
    canvas.fill(red(2), "middle", priority=101)
    canvas.fill(red(1))
    assert canvas.reds() == [1, 2, 2, 9]
    assert canvas.fill(red(5), "left", priority=99) == []


def test_among_equals_the_newest_shows(canvas):
    canvas.fill(red(1), "left")
    canvas.fill(red(2), "middle")
    assert canvas.reds() == [1, 2, 2, 0]
    canvas.fill(red(3), "left")
    assert canvas.reds() == [3, 3, 2, 0]


def test_a_timeout_brings_back_what_lies_beneath_as_it_is_now(canvas):
    canvas.fill(red(1))
    canvas.fill(red(2), priority=200, timeout_s=5)
    canvas.fill(red(3), at=2)
    assert (canvas.reds(4.999), canvas.reds(5)) == ([2] * 4, [3] * 4)


def test_a_hidden_effect_comes_back_where_it_would_be(canvas):
    alone = Canvas(CONFIG)
    for each in (canvas, alone):
        each.fill(None, effect="rainbow")
    canvas.fill("red", priority=200, timeout_s=3)
    canvas.wire(1)
    assert canvas.rendered.again_s is None
    assert canvas.wire(3.3) == alone.wire(3.3) != alone.wire(4)


def test_a_fade_is_linear_can_be_interrupted_and_comes_to_rest(canvas):
    canvas.fill(red(0))
    canvas.fill(red(200), at=10, fade_s=4)
    assert [canvas.reds(at)[0] for at in (10, 11, 12)] == [0, 50, 100]
    canvas.fill(red(20), at=12, fade_s=2)
    assert [canvas.reds(at)[0] for at in (12, 13, 14)] == [100, 60, 20]
    assert canvas.rendered.again_s is None


def test_a_layer_fades_in_and_out_over_what_changes_beneath(canvas):
    canvas.fill(red(200), "left", priority=200, fade_s=2, timeout_s=5)
    canvas.fill(red(100), at=1)
    assert [canvas.reds(at)[1:3] for at in (1, 3, 6, 7)] == [[150, 100], [200, 100], [150, 100], [100, 100]]
    assert list(canvas.picture.layers) == [("desk", 100)]


def test_a_layer_that_rises_above_an_equal_fades_from_what_was_shown(canvas):
    canvas.fill(red(10))
    canvas.fill(red(100), "left")
    canvas.fill(red(200), fade_s=2)
    assert (canvas.reds(0), canvas.reds(1)) == ([100, 100, 10, 10], [150, 150, 105, 105])


def test_a_layer_drawn_on_while_it_leaves_keeps_only_the_new_pixels(canvas):
    canvas.fill(red(100))
    canvas.picture.release("desk", 100, 2, 0)
    canvas.paint([red(7)], at=1)
    assert (canvas.reds(1), canvas.reds(9)) == ([7, 50, 50, 50], [7, 0, 0, 0])


def test_smoothing_interpolates_between_frames_only():
    canvas = Canvas(strip(1, "smooth_ms = 100"))
    canvas.paint([red(100)])
    assert canvas.reds() == [100]
    canvas.paint([red(200)], at=1)
    assert [canvas.reds(at) for at in (1, 1.05, 1.1)] == [[100], [150], [200]]


def test_layers_are_capped(canvas):
    for priority in range(256):
        canvas.fill(red(priority), priority=priority)
    with pytest.raises(LeddError, match="256 layers"):
        canvas.fill("blue", "left", priority=255)
    canvas.fill(red(7), priority=255)
    assert canvas.reds() == [7] * 4


def test_a_reload_keeps_layers_fades_and_live_brightness(canvas):
    canvas.fill(red(100))
    canvas.fill(red(200), "left", fade_s=4)
    canvas.fill("blue", "middle")
    canvas.picture.dim({"desk": Dimmer(0.5)}, 0, 0)
    canvas.configure(strip(5) + zone("left", 0, 2), at=1)
    assert canvas.reds(2) == [75, 75, 50, 50, 50]


LEDS = {"desk": [0, 1, 2, 3], "left": [0, 1], "middle": [1, 2]}
steps = st.tuples(
    st.sampled_from(["fill", "dot", "release"]),
    st.sampled_from(list(LEDS)),
    st.integers(0, 2),
    st.integers(1, 255),
)


@given(st.lists(steps, max_size=20))
def test_any_sequence_matches_painting_by_hand(sequence):
    canvas, layers, last = Canvas(CONFIG), {}, [0] * 4
    for action, target, priority, level in sequence:
        drawn = layers.pop((priority, target), {})
        if action == "release":
            changed = canvas.picture.release(target, priority, 0, 0)
        elif action == "fill":
            changed = canvas.fill(red(level), target, priority=priority)
            layers[priority, target] = dict.fromkeys(LEDS[target], level)
        else:
            changed = canvas.paint([red(level)], target, offset=level % 2, priority=priority)
            layers[priority, target] = drawn | {LEDS[target][level % 2]: level}
        leds = dict.fromkeys(range(4), 0)
        for key in sorted(layers, key=lambda key: key[0]):
            leds |= layers[key]
        assert canvas.reds() == list(leds.values())
        assert changed or canvas.reds() == last
        last = canvas.reds()


def test_a_released_layer_is_freed_without_the_collector(canvas):
    canvas.fill("red")
    canvas.wire()
    layer = weakref.ref(canvas.picture.layers["desk", 100])
    canvas.picture.release("desk", 100, 0, 0)
    assert layer() is None
