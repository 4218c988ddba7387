"""No LED is left lit beyond the end of the frames."""

import errno
import signal

import pytest

from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, RED


def desk(count, more=""):
    return DESK.replace("4", str(count)) + more


@pytest.mark.parametrize("counts", [(7, 2), (2, 7, 3), (3, 8, 1)])
def test_leds_dropped_by_several_reloads_during_one_fault_go_dark(make_world, counts):
    world = make_world(desk(8), chains=[(0, 8)]).start()
    world.fill("red")
    world.bus.errno = errno.EIO
    for count in counts:
        world.reload(desk(count))
    world.bus.errno = 0
    assert world.wait(3).shown == [RED] * counts[-1] + [BLACK] * (8 - counts[-1])


@pytest.mark.parametrize("sizes", [(60, 45, 15), (60, 16, 17, 2), (59, 13)])
@pytest.mark.parametrize("quick", [True, False])
def test_identify_patterns_of_falling_length_leave_nothing_lit(make_world, sizes, quick):
    world = make_world(chains=[(0, 20)]).start()
    for size in sizes:
        world.peer.send(b"\x10" * size, op="identify")
        world.run_loop() if quick else world.wait()
    world.wait().peer.leave()
    assert world.bus.dark


def test_an_led_that_a_new_order_reaches_only_in_part_goes_dark(make_world):
    world = make_world(desk(4, 'order = "grbw"'), order="grbw").start()
    world.fill("red")
    world.reload(desk(5))
    assert world.shown[3] == (0, 0, 0, 0)


def test_stopping_during_identify_darkens_all_that_it_lit(make_world):
    world = make_world(chains=[(0, 20)]).start()
    world.do("identify", b"\x10" * 60)
    world.stop()
    assert world.bus.dark


def test_blank_darkens_all_that_identify_lit(start, new_folder):
    daemon = start(env={"RUNTIME_DIRECTORY": str(new_folder())})
    assert daemon.raw().ask(b"\x10" * 60, op="identify", size=60, id=1)["ok"]
    daemon.stop(signal.SIGKILL)
    daemon.ledd("blank")
    assert daemon.shown() == [BLACK] * 20


@pytest.mark.parametrize(
    ("request_", "left"),
    [
        ({"op": "fill", "color": "red", "priority": 200, "timeout": 2, "fade": 0.1}, BLUE),
        ({"op": "fill", "color": "lime", "fade": 60}, GREEN),
        ({"op": "release", "fade": 60}, RED),
        ({"op": "brightness", "value": 0.2, "fade": 60}, (0, 0, 51)),
    ],
)
def test_a_kept_strip_shows_what_would_have_remained(make_world, request_, left):
    world = make_world(DESK + 'on_exit = "keep"\non_start = "red"').start()
    world.fill("blue")
    world.do(**request_)
    world.wait(1).stop()
    assert world.shown == [left] * 4
