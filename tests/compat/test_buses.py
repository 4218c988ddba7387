"""A script under `ledd exec` cannot open a strip's bus. The buses are the rig's files."""

import subprocess
import sys

import pytest

from tests.compat.test_exec import run
from tests.rig.daemon import DESK, refusal

BLINKA = """
import os, sys, unittest.mock
os.environ.update(BLINKA_FORCEBOARD="RASPBERRY_PI_4B", BLINKA_FORCECHIP="BCM2XXX")
for name in ("RPi", "RPi.GPIO", "lgpio"):
    sys.modules[name] = unittest.mock.MagicMock()
exists = os.path.exists
os.path.exists = lambda path: str(path).startswith("/dev/spidev") or exists(path)
import board, busio
busio.SPI(*[(board.SCLK, board.MOSI), (board.SCLK_1, board.MOSI_1)][{bus}]).try_lock()
"""
WAYS = {
    "open": "import spidev; spidev.SpiDev().open({bus}, 0)",
    "keywords": "from spidev import SpiDev; SpiDev().open(bus={bus}, device=0)",
    "open_path": "import spidev; spidev.SpiDev().open_path('/dev/spidev{bus}.0')",
    "constructor": "import spidev; assert spidev.SpiDev({bus}, 0).fileno() > 0",
    "subclass": "from spidev import *; type('Mine', (SpiDev,), dict())(bus={bus}, client=0)",
    "file": "open('/dev/spidev{bus}.0', 'r+b')",
    "descriptor": "import os; os.open(b'/dev/spidev{bus}.0', os.O_RDWR)",
    "pathlib": "import pathlib; pathlib.Path('/dev/spidev{bus}.0').open('ab')",
    "blinka": BLINKA,
}


@pytest.fixture
def two_buses(start, make_pi):
    return start(DESK, make_pi(buses=(0, 1)))


@pytest.mark.parametrize("way", WAYS)
def test_the_strips_bus_is_refused_and_another_opens(two_buses, way):
    message = refusal(run(two_buses, WAYS[way].format(bus=0)))
    assert "opens /dev/spidev0.0 itself, but ledd drives desk on that bus" in message
    assert "Draw with ledd.Client or a library" in message
    assert refusal(run(two_buses, WAYS[way].format(bus=1)), 0) == ""


def test_bytes_reach_another_bus(two_buses):
    refusal(run(two_buses, "import spidev; spidev.SpiDev(1, 0).writebytes([1, 2, 3])"), 0)
    assert [transfer.data for transfer in two_buses.pi.buses[1].transfers()] == [bytes([1, 2, 3])]


def test_another_chip_select_and_a_link_are_the_same_bus(daemon):
    assert "opens /dev/spidev0.1 itself" in refusal(run(daemon, "import spidev; spidev.SpiDev(0, 1)"))
    (link := daemon.folder / "leds").symlink_to("/dev/spidev0.0")
    assert f"opens {link} itself" in refusal(run(daemon, f"open('{link}')"))


def test_bus_10_is_not_bus_1(start, make_pi):
    daemon = start(DESK + 'device = "/dev/spidev1.0"', make_pi(buses=(1, 10)))
    assert refusal(run(daemon, WAYS["open"].format(bus=10)), 0) == ""


def test_a_simulated_strip_takes_no_bus(start):
    daemon = start(DESK + 'device = "sim"')
    (daemon.folder / "s.py").write_text(WAYS["open"].format(bus=0) + "; open('sim', 'w')")
    assert refusal(daemon.ledd("exec", sys.executable, "s.py", cwd=daemon.folder), 0) == ""


def test_a_script_that_catches_the_error_and_retries_is_told_once(daemon):
    source = """
        import spidev
        for _ in range(3):
            try:
                spidev.SpiDev().open(0, 0)
            except OSError:
                print("Is SPI on?")
    """
    result = run(daemon, source)
    assert refusal(result, 0).count("ledd drives desk") == 1
    assert result.stdout == "Is SPI on?\n" * 3


def test_a_python_without_spidev_still_lacks_it(daemon, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    assert "does not have spidev" in run(daemon, "import spidev", "--python", tmp_path / "bin/python").stderr
