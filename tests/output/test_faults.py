import errno

import pytest

from ledd import LeddError
from tests.rig.daemon import BLACK, BLUE, DESK, GREEN, refusal, wait_for

SHELF = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev1.0"\n'


@pytest.mark.parametrize("fault", [errno.EIO, errno.ETIMEDOUT, errno.ESHUTDOWN])
def test_a_failed_bus_is_logged_once_spares_the_others_and_comes_back(start, make_pi, fault):
    daemon = start(DESK + "refresh_s = 0\n" + SHELF, make_pi(buses=(0, 1)))
    bus, away = daemon.pi.bus, daemon.pi.root / "away"
    daemon.client.fill("red", "desk")
    bus.knobs.write_errno = fault
    if fault == errno.ESHUTDOWN:
        bus.path.rename(away)
    for color in ["white"] * 20 + ["blue"]:
        with pytest.raises(LeddError) as raised:
            daemon.client.fill(color, "desk")
        assert raised.value.code == "bus_failed"
        daemon.client.fill("lime", "shelf")
    assert daemon.shown(1) == [GREEN] * 2
    assert (daemon.strip()["health"], daemon.strip()["frames"]["failed"]) == ("failed", 21)

    bus.knobs.request_hz, bus.knobs.write_errno = 125_000_000, 0
    if fault == errno.ESHUTDOWN:
        away.rename(bus.path)
    daemon.wait_shown([BLUE] * 4)
    wait_for(lambda: "the bus is back" in daemon.log)
    assert (daemon.strip()["health"], daemon.log.count("the bus failed")) == ("ok", 1)
    assert next(daemon.client.watch("desk")).pixels == [BLUE] * 4


def test_a_stuck_write_does_not_keep_the_daemon_from_ending(daemon):
    daemon.pi.bus.knobs.stall_ms = 60_000
    assert daemon.stop() == 0
    assert "stuck" in daemon.log


def test_one_missing_device_does_not_stop_the_other_strips_and_is_taken_up_when_it_comes(make_world):
    world = make_world(DESK + SHELF + 'on_start = "blue"', chains=[(0, 4), (1, 2)])
    world.buses[1].present = False
    world.start().fill("lime", "desk")
    assert (world.shown, world.strip("shelf")["health"]) == ([GREEN] * 4, "failed")
    assert "does not exist" in world.refusal("fill", color="blue", target="shelf")["message"]
    world.reload(world.config)
    world.buses[1].present = True
    assert world.wait(2.1).buses[1].colors == [BLUE] * 2


def test_without_any_device_the_daemon_does_not_start(make_world):
    world = make_world()
    world.bus.present = False
    with pytest.raises(LeddError, match="does not exist"):
        world.start()


def test_off_reaches_the_strips_after_one_that_has_failed(start, make_pi):
    daemon = start(DESK + SHELF, make_pi(buses=(1,)))
    daemon.client.fill("blue", "shelf")
    assert "/dev/spidev0.0 does not exist" in refusal(daemon.ledd("off"))
    assert daemon.shown(1) == [BLACK] * 2
