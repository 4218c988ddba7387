"""A relay's pin, as the doctor, `ledd check` and the daemon see it.

The `gpio` lines are read as Raspberry Pi's documentation of config.txt describes them.
"""

import errno
import json
import shutil
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from click.testing import CliRunner

from ledd import LeddError
from ledd.cli.main import ledd
from ledd.doctor.findings import Finding
from ledd.host.machine import Machine
from tests.rig.daemon import DESK
from tests.rig.pi import STOCK_CONFIG

CONFIG_TXT = "boot/firmware/config.txt"
SUPPLY = '[supplies.main]\ntargets = ["desk"]\n'
LOW, HIGH = "gpio = 17\nactive_low = true", "gpio = 17"
# A Pi 5 with a recent kernel.
CHIPS = {f"gpiochip{number}": "gpio-brcmstb@107d508500" for number in range(11, 15)} | {
    "gpiochip15": "pinctrl-rp1"
}


def read_chip(device):
    """Stand in for `gpiod.Chip`. A chip is a file that holds its label, or the errno of opening it."""
    label = Path(device).read_text()
    if label.isdigit():
        raise OSError(int(label), errno.errorcode[int(label)])
    return nullcontext(SimpleNamespace(get_info=lambda: SimpleNamespace(label=label, num_lines=54)))


@pytest.fixture
def gpiod(monkeypatch):
    monkeypatch.setitem(sys.modules, "gpiod", module := Mock(Chip=read_chip))
    return module


@pytest.fixture
def pi(monkeypatch, gpiod, make_pi, tmp_path):
    """`monkeypatch` comes first so that it is undone last: a world puts back the environment that it saw."""
    pi = make_pi()
    for name, label in CHIPS.items():
        pi.write(f"dev/{name}", label)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("LEDD_SOCKET", str(pi.root / "none.sock"))
    monkeypatch.setattr("ledd.doctor.examine.clock", lambda *_: Finding("clock", True, "not measured"))
    return pi


def run(pi, command, relay, *args, strip=DESK):
    config = pi.write("ledd.toml", strip + SUPPLY + relay)
    return CliRunner().invoke(ledd, [command, "--config", str(config), *args])


def doctor(pi, relay, check):
    found = json.loads(run(pi, "doctor", relay, "--root", str(pi.root), "--json").stdout)
    return next((SimpleNamespace(**each) for each in found if each["check"] == check), None)


def fix(pi, relay):
    """Return the settings that `--fix` adds to config.txt."""
    old = (pi.root / CONFIG_TXT).read_text()
    run(pi, "doctor", relay, "--root", str(pi.root), "--fix", "--yes")
    new = (pi.root / CONFIG_TXT).read_text()
    assert new.startswith(old)
    return [line for line in new.removeprefix(old).splitlines() if "=" in line]


@pytest.fixture
def check(pi, monkeypatch):
    """`ledd check` on that Pi."""

    def run_check(relay, **options):
        with monkeypatch.context() as patch:
            patch.setattr(Machine.__init__, "__defaults__", (pi.root,))
            return run(pi, "check", relay, **options)

    return run_check


def test_the_doctor_finds_the_header_by_its_label_and_takes_no_pin(pi, gpiod):
    finding = doctor(pi, HIGH, "relay")
    assert finding.ok
    assert "/dev/gpiochip15" in finding.detail
    gpiod.request_lines.assert_not_called()


def test_the_daemon_takes_the_pin_on_that_chip_though_another_cannot_be_opened(
    pi, gpiod, make_world, monkeypatch
):
    monkeypatch.setattr("ledd.output.gpio.Machine", lambda: Machine(pi.root))
    pi.write("dev/gpiochip11", str(errno.EACCES))
    make_world(DESK + SUPPLY + HIGH).start()
    assert gpiod.request_lines.call_args.args[0] == "/dev/gpiochip15"


def test_without_a_header_the_doctor_fails_and_advises_no_number(pi):
    (pi.root / "dev/gpiochip15").unlink()
    finding = doctor(pi, HIGH, "relay")
    assert not finding.ok
    assert "gpiochip" not in finding.fix


@pytest.mark.parametrize(("code", "advice"), [(errno.EACCES, "sudo"), (errno.ENOTTY, "on the Pi itself")])
def test_a_chip_that_cannot_be_asked_is_reported_as_not_checked(pi, code, advice):
    pi.write("dev/gpiochip15", str(code))
    finding = doctor(pi, LOW, "relay")
    assert finding.ok
    assert "not checked: cannot open /dev/gpiochip15" in finding.detail
    assert advice in finding.fix
    assert fix(pi, LOW) == ["gpio=17=op,dh"]


@pytest.mark.parametrize(
    ("relay", "words"),
    [
        ('gpio = 17\ngpio_chip = "/dev/gpiochip0"', "No such file"),
        ('gpio = 54\ngpio_chip = "/dev/gpiochip11"', "only the pins 0 to 53"),
    ],
)
def test_a_named_chip_must_have_the_pin(pi, relay, words):
    finding = doctor(pi, relay, "relay")
    assert not finding.ok
    assert words in finding.detail


@pytest.mark.parametrize(("chip", "lines"), [(15, ["gpio=17=op,dh"]), (11, [])])
def test_a_named_chip_gets_a_boot_line_only_if_it_is_the_header(pi, chip, lines):
    assert fix(pi, f'{LOW}\ngpio_chip = "/dev/gpiochip{chip}"') == lines


@pytest.mark.parametrize(
    ("relay", "boot", "line"),
    [
        (LOW, "", "gpio=17=op,dh"),
        (LOW, "gpio=17=op,dh", None),
        (LOW, "gpio=17=dh,op,pn  # the relay", None),
        (LOW, "gpio=4,17,22=op,dh", None),
        (LOW, "gpio=4,16-18=op,dh", None),
        (LOW, "gpio=17=op\ngpio=12-17=dh", None),
        (LOW, "gpio=17=op,dl\ngpio=17=op,dh", None),
        (LOW, "[pi5]\ngpio=17=op,dh", None),
        (LOW, "include relay.txt", None),
        (LOW, "gpio=17=op,dh\n[EDID=x]\ngpio=17=op,dh", None),
        (LOW, "#gpio=17=op,dh", "gpio=17=op,dh"),
        (LOW, "gpio=1,7,18-27,170=op,dh", "gpio=17=op,dh"),
        (LOW, "gpio=17=op,dl", "gpio=17=op,dh"),
        (LOW, "gpio=17=dh", "gpio=17=op,dh"),
        (LOW, "gpio=17=pu", "gpio=17=op,dh"),
        (LOW, "gpio=17=op,dh\ngpio=17-21=ip", "gpio=17=op,dh"),
        (LOW, "[pi4]\ngpio=17=op,dh", "gpio=17=op,dh"),
        (LOW, "[EDID=x]\ngpio=17=op,dh", "gpio=17=op,dh"),
        (LOW, "gpio=17=op,dh\n[EDID=x]\ngpio=17=dl", "gpio=17=op,dh"),
        (LOW, "gpio\ngpio=\ngpio=17\ngpio=-,x-17=op,dh", "gpio=17=op,dh"),
        (HIGH, "", None),
        (HIGH, "gpio=17=op,dl,pu", None),
        (HIGH, "include relay.txt", "gpio=17=op,dl"),
        (HIGH, "gpio=17=pu", "gpio=17=op,dl"),
        (HIGH, "gpio=17=pn", "gpio=17=op,dl"),
        ("gpio = 4", "", "gpio=4=op,dl"),
        ("gpio = 4", "gpio=4=pd", None),
        ("gpio = 7", "dtoverlay=spi0-1cs", "gpio=7=op,dl"),
        ("gpio = 8", "dtoverlay=spi0-1cs,cs0_pin=25", "gpio=8=op,dl"),
    ],
)
def test_a_relay_that_could_be_on_at_boot_gets_one_line(pi, check, relay, boot, line):
    pi.write(CONFIG_TXT, STOCK_CONFIG + boot)
    pi.write("boot/firmware/relay.txt", "gpio=17=op,dh\n")
    assert doctor(pi, relay, "relay_pin").ok == (line is None)
    assert (f"Add {line} " in check(relay).stdout) == (line is not None)
    assert fix(pi, relay) == ([line] if line else [])
    assert doctor(pi, relay, "relay_pin").ok
    assert "gpio=" not in check(relay).stdout


@pytest.mark.parametrize(
    ("gpio", "boot", "words"),
    [
        (8, "dtparam=spi=on", "SPI bus 0, as a chip select. Give the relay another pin."),
        (8, "", "SPI bus 0, as a chip select"),
        (7, "dtparam=spi=on", "free this one with dtoverlay=spi0-1cs"),
        (17, "dtoverlay=spi1-2cs", "SPI bus 1, as a chip select"),
        (25, "dtoverlay=spi0-1cs,cs0_pin=25", "SPI bus 0, as a chip select"),
        (20, "dtoverlay=spi1-1cs", "SPI bus 1."),
        (2, "dtparam=i2c_arm=on", "I2C"),
        (17, "gpio=12-27=a2", "another function"),
    ],
)
def test_a_pin_that_something_else_has_gets_a_warning_and_no_boot_line(pi, check, gpio, boot, words):
    pi.write(CONFIG_TXT, boot + "\n")
    relay = f"gpio = {gpio}\nactive_low = true"
    result = check(relay)
    assert result.exit_code == 0
    assert words in result.stdout
    assert not doctor(pi, relay, "relay_pin").ok
    assert fix(pi, relay) == []


def test_without_boot_files_the_line_is_named_and_nothing_fails(pi, check):
    shutil.rmtree(pi.root / "boot")
    assert doctor(pi, LOW, "relay_pin").ok
    assert "gpio=17=op,dh" in check(LOW).stdout


def test_a_simulated_relay_gets_no_advice(check):
    assert "supplies.main" not in check(LOW, strip=DESK + 'device = "sim"\n').stdout


@pytest.mark.parametrize(("supply", "warned"), [(HIGH, True), ("max_ma = 500", False)])
def test_invert_is_warned_of_behind_a_relay_only(check, supply, warned):
    result = check(supply, strip=DESK + "invert = true\n")
    assert result.exit_code == 0
    assert ("desk has invert" in result.stdout) == warned


@pytest.mark.parametrize(
    ("module", "cause"), [(SimpleNamespace(Chip=None), "version 1"), (None, "the extra")]
)
def test_a_gpiod_that_is_old_or_missing_is_refused_with_the_fix(
    pi, check, make_world, monkeypatch, module, cause
):
    monkeypatch.setitem(sys.modules, "gpiod", module)
    words = f"{cause}.*scripts/install --gpio"
    finding = doctor(pi, HIGH, "relay")
    assert not finding.ok
    assert cause in finding.fix
    assert cause in str(check(HIGH).exception)
    world = make_world().start()
    world.config += SUPPLY + HIGH
    assert cause in world.refusal("reload")["message"]
    with pytest.raises(LeddError, match=words):
        world.restart()
