import errno

import pytest

from ledd import LeddError
from tests.rig.daemon import BLUE, DESK, GREEN, wait_for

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
