"""The package on an emulated Pi 2, with the kernel's own SPI and GPIO drivers. No check judges timing."""

import json
import re
from pathlib import Path

from tests.guest.inside import configure, sh, stock_boot_files, unit, until
from tests.guest.pi2.kernel import CONTROLLER, GPIO, frames, pin, statistic, trace_transfers
from tests.rig.daemon import BLACK, BLUE, RED
from tests.rig.datasheets import colors

RELAY = '[supplies.main]\ntargets = ["desk"]\ngpio = 17\nactive_low = true\noff_after_s = 1'


def as_member(command, status=0):
    return sh(f"setpriv --reuid member --regid member --init-groups {command}", status)


def shown():
    return colors(found[-1]) if (found := frames()) else None


def test_the_package_installs_a_running_service():
    assert sh("uname -m") == "armv7l\n"
    stock_boot_files()
    sh("useradd member && SUDO_USER=member dpkg -i /job/ledd.deb")
    assert unit("ActiveState") == "active"
    assert unit("UnitFileState") == "enabled"
    assert unit("NRestarts") == "0"
    assert "main: 60 LEDs" in unit("StatusText")


def test_the_daemon_is_in_its_sandbox():
    process = Path("/proc", unit("MainPID"))
    status = dict(line.split(":\t") for line in (process / "status").read_text().splitlines())
    assert set(status["Uid"].split()) == {sh("id -u ledd").strip()}
    assert int(status["CapBnd"], 16) == 0
    assert status["NoNewPrivs"] == "1"
    assert status["Seccomp"] == "2"
    assert (process / "ns/user").readlink() != Path("/proc/self/ns/user").readlink()


def test_a_frame_is_one_transfer_of_the_pis_driver():
    assert (CONTROLLER / "driver").resolve().name == "spi-bcm2835"
    configure(4)
    sh("systemctl reload ledd")
    trace_transfers()
    transfers, sent = statistic("transfers"), statistic("bytes_tx")
    as_member("ledd fill red")
    (frame,) = frames()
    assert colors(frame) == [RED] * 4
    assert statistic("transfers") - transfers == 1
    assert statistic("bytes_tx") - sent == len(frame.data)
    assert statistic("errors") == 0
    assert statistic("timedout") == 0


def test_it_recovers_when_the_driver_lets_go_of_the_controller():
    pid, driver, name = unit("MainPID"), (CONTROLLER / "driver").resolve(), CONTROLLER.name
    (driver / "unbind").write_text(name)
    assert "the bus failed" in as_member("ledd fill blue", status=1)
    (driver / "bind").write_text(name)
    until(lambda: shown() == [BLUE] * 4)
    assert unit("MainPID") == pid


def test_the_relays_chip_is_found_by_its_label_and_its_pin_moves():
    assert pin(17) is None
    configure(4, RELAY)
    sh("systemctl reload ledd")
    as_member("ledd off")
    until(lambda: pin(17) == "ledd out hi")
    as_member("ledd fill red")
    assert pin(17) == "ledd out lo"
    until(lambda: shown() == [RED] * 4)


def test_the_doctor_says_what_is_true_of_this_machine():
    found = {each["check"]: each for each in json.loads(sh("ledd doctor --json", status=1))}
    assert found["board"]["detail"] == "Raspberry Pi 2 Model B."
    assert "group spi and mode 0660" in found["permissions"]["detail"]
    assert "spidev allows 4,096" in found["bufsiz"]["detail"]
    assert "no DMA" in found["dma"]["detail"]
    assert "GPIO10" in found["data_pin"]["detail"]
    chip = re.search(r"(gpiochip\d+):.*pinctrl-bcm2835", GPIO.read_text())[1]
    assert f"GPIO17 of /dev/{chip} goes low" in found["relay"]["detail"]
    assert "gpio=17=op,dh" in found["relay_pin"]["fix"]
    assert "desk as degraded" in found["service"]["detail"]
    assert "the daemon measured" in found.pop("clock")["detail"]  # the figure means nothing under emulation
    assert {check for check in found if not found[check]["ok"]} == {"dma", "relay_pin", "service"}


def test_stopping_blanks_the_strip_and_frees_the_pin():
    sh("systemctl stop ledd.service")
    assert unit("Result") == "success"
    assert shown() == [BLACK] * 4
    assert pin(17) is None
