"""What docs/picture.md says of a strip's keys, seen on the chains of a whole daemon."""

import pytest

from tests.rig.daemon import BLACK, DESK, RED


@pytest.mark.parametrize(("desk_ms", "shelf_ms"), [(1000, 100), (100, 1000)])
def test_a_zone_takes_the_longest_smooth_ms_of_its_strips(make_world, desk_ms, shelf_ms):
    shelf = DESK.replace("desk", "shelf") + f'device = "/dev/spidev1.0"\nsmooth_ms = {shelf_ms}\n'
    zone = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]'
    world = make_world(f"{DESK}smooth_ms = {desk_ms}\n{shelf}{zone}", chains=[(0, 4), (1, 4)]).start()
    world.frame([BLACK] * 8, "both")
    world.wait(2).frame([(200, 0, 0)] * 8, "both")
    world.wait(0.5)
    for bus in world.buses.values():
        assert bus.colors[0][0] == pytest.approx(100, abs=5)


def test_a_frame_with_a_fade_of_zero_is_not_smoothed(make_world):
    world = make_world(DESK + "smooth_ms = 1000").start()
    world.frame([BLACK] * 4)
    world.frame([RED] * 4, fade=0)
    assert world.shown == [RED] * 4


def test_the_fourth_gain_of_white_balance_is_the_white_leds(make_world):
    world = make_world(DESK + 'order = "grbw"\nwhite_balance = [1, 1, 1, 0.5]', order="grbw").start()
    world.fill([200, 200, 200, 200])
    assert world.shown[0] == (200, 200, 200, 100)


@pytest.mark.parametrize(("count", "level"), [(100, 10.25), (200, 10.5), (400, 10)])
def test_a_longer_strip_is_dithered_more_coarsely(make_world, count, level):
    config = DESK.replace("4", str(count)) + "dither = true\nbrightness = 0.103"
    world = make_world(config, chains=[(0, count)]).start()
    world.fill([100, 0, 0])
    frames = world.wait(0.1).bus.history[-4:] if level % 1 else [world.wait(0.1).shown] * 4
    assert sum(frame[0][0] for frame in frames) / 4 == level
