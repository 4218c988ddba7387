"""`ledd blank`, which the service runs once the daemon has been killed."""

import errno
import os
import signal

import pytest

from tests.rig.daemon import BLACK, DESK, refusal
from tests.rig.datasheets import colors

SHELF = DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"\n'
RELAY = '[supplies.main]\ntargets = ["desk"]\ngpio = 17\ngpio_chip = "/dev/null"\nsettle_ms = 0\n'
# It stands in for libgpiod, and keeps the pin's level in a file beside itself.
GPIOD = """
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace as Any

line = Any(Direction=Any(OUTPUT=None), Value=Any(ACTIVE="high", INACTIVE="low"))
LineSettings = Any

def Chip(device):
    return nullcontext(Any(get_info=lambda: Any(label="expander", num_lines=32)))

def set_value(number, value):
    Path(__file__).with_name("level").write_text(value)

def request_lines(device, config, consumer):
    set_value(17, config[17].output_value)
    return Any(set_value=set_value, release=lambda: None)
"""


@pytest.fixture
def service(start, make_pi, tmp_path):
    (tmp_path / "gpiod.py").write_text(GPIOD)
    path = os.pathsep.join(filter(None, (str(tmp_path), os.environ.get("PYTHONPATH"))))
    env = {"RUNTIME_DIRECTORY": str(tmp_path), "PYTHONPATH": path}
    return lambda config: start(config, make_pi(buses=(0, 1)), env=env)


def light_and_kill(daemon, *targets):
    for target in targets:
        daemon.client.fill("red", target=target)
    daemon.stop(signal.SIGKILL)


def test_an_inverted_strip_gets_an_inverted_black(service):
    daemon = service(DESK + "invert = true")
    light_and_kill(daemon, "desk")
    daemon.ledd("blank")
    sent = daemon.pi.bus.transfers()[-1]
    at_the_strip = sent._replace(data=bytes(255 - byte for byte in sent.data))
    assert colors(at_the_strip) == [BLACK] * 4


def test_every_strip_goes_dark(service):
    daemon = service(DESK + SHELF)
    light_and_kill(daemon, "desk", "shelf")
    daemon.ledd("blank")
    assert daemon.shown(0) == [BLACK] * 4
    assert daemon.shown(1) == [BLACK] * 4


def test_a_failed_bus_is_named_and_keeps_no_other_strip_lit(service):
    daemon = service(DESK + SHELF)
    light_and_kill(daemon, "desk", "shelf")
    daemon.pi.bus.knobs.write_errno = errno.EIO
    assert "cannot blank the strip on /dev/spidev0.0" in refusal(daemon.ledd("blank"))
    assert daemon.shown(1) == [BLACK] * 4


@pytest.mark.parametrize(("key", "on", "off"), [("", "high", "low"), ("active_low = true", "low", "high")])
def test_the_relay_goes_off(service, tmp_path, key, on, off):
    daemon = service(DESK + RELAY + key)
    light_and_kill(daemon, "desk")
    assert (tmp_path / "level").read_text() == on
    daemon.ledd("blank")
    assert (tmp_path / "level").read_text() == off


def test_a_strip_whose_relay_is_off_gets_no_data(service):
    daemon = service(DESK + RELAY)
    light_and_kill(daemon)
    assert daemon.ledd("blank").returncode == 0
    assert daemon.pi.bus.transfers() == []
