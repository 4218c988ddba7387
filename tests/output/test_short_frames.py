import errno

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.rig.daemon import BLUE, RED
from tests.rig.datasheets import colors
from tests.rig.virtual import World

COUNT = 12


def strip(count, more=""):
    return f'[strips.desk]\nchip = "sk6812"\ncount = {count}\nshort_frames = true\n{more}\n'


change = st.tuples(st.integers(0, COUNT - 1), st.sampled_from([0, 1, 255]))
rounds = st.lists(st.tuples(st.lists(change, min_size=1, max_size=3), st.booleans()), max_size=8)


@given(rounds, st.sampled_from(["", "max_ma = 100"]))
def test_after_each_good_write_the_chain_holds_the_whole_frame(rounds, limit):
    with World(strip(COUNT, f"refresh_s = 0\n{limit}"), chains=[(0, COUNT)]) as world:
        world.start().do("watch")
        for changes, succeeds in [*rounds, ([], True)]:
            world.bus.errno = 0 if succeeds else errno.EIO
            if not succeeds:  # a write that is cut may leave anything
                world.bus.light_up()
            for led, level in changes:  # all but the last are superseded
                world.peer.send(bytes([level] * 3), op="frame", offset=led)
                world.run_loop()
            world.wait(2.1)
            assert not succeeds or b"".join(map(bytes, world.shown)) == world.peer.messages[-1]["data"]
        assert world.bus.violations == []


@pytest.fixture
def long(make_world):
    return lambda count, more: make_world(strip(count, more), chains=[(0, count)]).start()


def test_a_write_ends_after_the_last_changed_led(long):
    world = long(1000, "refresh_s = 0")
    world.fill("blue")
    world.frame([BLUE] * 49 + [RED] + [BLUE] * 950)
    assert colors(world.bus.frames[-1]) == [BLUE] * 49 + [RED]
    world.stop()
    assert world.bus.dark


def test_the_refresh_sends_everything_under_steady_traffic(long):
    world = long(100, "refresh_s = 0.1")
    world.fill("blue")
    world.bus.transfers.clear()
    for level in range(35):
        world.wait(0.01).frame([(level, 0, 0)])
    lengths = [len(colors(frame)) for frame in world.bus.frames]
    assert (set(lengths), lengths.count(100)) == ({1, 100}, 3)
