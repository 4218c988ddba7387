"""The step of both installers that applies the udev rule, with `udevadm` and `stat` stood in for."""

import subprocess

import pytest

from tests.rig.daemon import REPO

pytestmark = pytest.mark.process
# A device is a file that holds its group and mode.
SCRIPT = """
. "$1"
DEVICES=.
stat() { cat "$3"; }
udevadm() { [ "$1" != trigger ] || echo "${3#--name-match=./}"; }
apply_udev_rule
"""


@pytest.mark.parametrize(
    ("devices", "triggered"),
    [
        ({}, []),
        ({"spidev0.0": "spi:660", "gpiochip0": "gpio:660"}, []),
        ({"spidev0.0": "dialout:660", "gpiochip0": "dialout:660"}, []),
        ({"spidev0.0": "root:600", "gpiochip0": "gpio:660"}, ["spidev0.0"]),
        (
            {"gpiochip0": "root:660", "gpiochip1": "gpio:660", "gpiochip2": "gpio:600"},
            ["gpiochip0", "gpiochip2"],
        ),
    ],
)
def test_only_devices_with_the_wrong_group_or_mode_are_triggered(tmp_path, devices, triggered):
    for name, rights in devices.items():
        (tmp_path / name).write_text(rights)
    (tmp_path / "gpiochip4").symlink_to("gpiochip0")
    command = ["sh", "-ec", SCRIPT, "sh", REPO / "scripts/service.sh"]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).split() == triggered
