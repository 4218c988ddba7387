import errno
import json
import shutil
from pathlib import Path

import pytest

from ledd.doctor import boot_checks
from ledd.doctor.examine import examine
from ledd.host.boot_files import BootFiles
from ledd.host.machine import Machine
from tests.rig.daemon import DESK, RED
from tests.rig.pi import MHZ, STOCK_CONFIG
from tests.rig.setups import setup_of

BOARDS = ["zero", "pi3", "pi4", "pi5"]
LONG = DESK.replace("count = 4", "count = 600")
CONFIG_TXT, CMDLINE_TXT = "boot/firmware/config.txt", "boot/firmware/cmdline.txt"
RUNNING = "LoadState=loaded\nActiveState=active\nUnitFileState=enabled\nExecMainStatus=0"


def doctor(daemon, *args, unit="LoadState=not-found", **options):
    daemon.pi.write("bin/systemctl", f"#!/bin/sh\necho '{unit}'\n").chmod(0o755)
    daemon.env["PATH"] = f"{daemon.pi.root}/bin:/usr/bin:/bin"
    return daemon.ledd("doctor", "--root", daemon.pi.root, "--config", daemon.config, *args, **options)


def findings(daemon, **options):
    result = doctor(daemon, "--json", **options)
    found = json.loads(result.stdout)
    assert all(list(finding) == ["check", "ok", "detail", "fix"] for finding in found)
    assert result.returncode == (not all(finding["ok"] for finding in found))
    return {finding["check"]: finding for finding in found}


def faults(daemon, **options):
    return {
        check: f"{f['detail']} {f['fix']}" for check, f in findings(daemon, **options).items() if not f["ok"]
    }


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.alone
def test_a_healthy_pi_passes_and_gets_only_zeros(prepare, make_pi, board):
    daemon = prepare(LONG, make_pi(board))
    found = findings(daemon)
    assert [check for check, finding in found.items() if not finding["ok"]] == []
    assert "GPIO10 (header pin 19)" in found["data_pin"]["detail"]
    assert "74AHCT125" in found["level_shifter"]["fix"]
    assert {byte for transfer in daemon.pi.bus.transfers() for byte in transfer.data} == {0}


def spi_off(pi):
    pi.bus.path.unlink()
    text = (pi.root / CONFIG_TXT).read_text()
    pi.write(CONFIG_TXT, text.replace("dtparam=spi=on", "#dtparam=spi=on"))


def mistype_bufsiz(pi):
    pi.write("sys/module/spidev/parameters/bufsiz", "4096")
    pi.write(CMDLINE_TXT, "rootwait spidev.bufsize=65536\n")


def not_rebooted(pi):
    pi.write("sys/module/spidev/parameters/bufsiz", "4096")
    pi.write(CMDLINE_TXT, "rootwait spidev.bufsiz=65536\n")


def another_program(pi):
    pi.write("proc/77/cmdline", "python3\0display.py\0")
    (pi.root / "proc/77/fd").mkdir()
    (pi.root / "proc/77/fd/3").symlink_to("/dev/spidev0.1")


SPI0 = "sys/class/spi_master/spi0"
FAULTS = {
    "spi off": (spi_off, "spi", "Add dtparam=spi=on"),
    "node missing": (lambda pi: pi.bus.path.unlink(), "spi", "Reboot"),
    "root only": (lambda pi: pi.bus.path.chmod(0o600), "permissions", "group spi"),
    "small bufsiz": (
        lambda pi: pi.write("sys/module/spidev/parameters/bufsiz", "4096"),
        "bufsiz",
        "bufsiz=65536",
    ),
    "mistyped bufsiz": (mistype_bufsiz, "bufsiz", "misspelt"),
    "not rebooted": (not_rebooted, "bufsiz", "Reboot"),
    "no dma": (lambda pi: shutil.rmtree(pi.root / SPI0 / "device/dma:tx"), "dma", "no DMA"),
    "display": (lambda pi: pi.write(f"{SPI0}/spi0.1/modalias", "spi:ili9341"), "shared_bus", "ili9341"),
    "program": (another_program, "shared_bus", "display.py"),
}


@pytest.fixture
def file_faults(monkeypatch, tmp_path):
    """The checks that read files, in this process; there is no stand-in bus here to time."""
    monkeypatch.setattr("ledd.doctor.clock_check.IDLE_S", 0)
    monkeypatch.setenv("PATH", str(tmp_path))

    def run(pi, config):
        found, _ = examine(Machine(pi.root), pi.write("ledd.toml", config), str(pi.root / "none.sock"))
        return {f.check: f"{f.detail} {f.fix}" for f in found if not f.ok and f.check != "clock"}

    return run


@pytest.mark.parametrize("board", BOARDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_is_found_alone_with_its_fix(make_pi, file_faults, board, fault):
    cause, check, words = FAULTS[fault]
    cause(pi := make_pi(board))
    found = file_faults(pi, LONG)
    assert list(found) == [check]
    assert words in found[check]


@pytest.mark.parametrize(
    ("board", "settings", "fix"),
    [
        ("zero", "", "Add core_freq=250 to"),
        ("pi3", "[pi4]\ncore_freq=250", "Add core_freq=250 to"),
        ("pi3", "force_turbo=1", None),
        ("pi3", "core_freq=500\ncore_freq_min=500", None),
        ("pi4", "core_freq=500", "core_freq=500 and core_freq_min=500"),
        ("pi4", "hdmi_enable_4kp60=1\ncore_freq_min=500", "core_freq=550 and core_freq_min=550"),
        ("pi4", "core_freq_min=500", None),
        ("pi4", "core_freq=250\ncore_freq_min=500", "Add core_freq=500 to"),
        ("pi4", "core_freq_fixed=1", None),
        ("pi4", "core_freq_min=500\n[board-type=0x11]\ncore_freq=600", "falls from 600 to 500"),
        ("pi4", "core_freq_min=500\n[board-type=0x14]\ncore_freq=600", None),
        ("pi4", "core_freq_min=500\n[EDID=DEL-X]\ncore_freq=600", "cannot judge"),
        ("pi4", "gpu_freq=600\ncore_freq_min=500", "falls from 600 to 500"),
        ("pi2", "", None),
        ("pi2", "core_freq=500", "Add core_freq=250 to"),
        ("pi5", "", None),
    ],
)
def test_the_core_clock_must_be_pinned(make_pi, file_faults, board, settings, fix):
    pi = make_pi(board)
    pi.write(CONFIG_TXT, STOCK_CONFIG + settings)
    found = file_faults(pi, DESK)
    assert fix in found["core_clock"] if fix else found == {}


def test_a_bad_config_and_a_wrong_board_are_findings(make_pi, file_faults):
    assert "Did you mean 'count'" in file_faults(make_pi(), DESK + "cont = 1")["config"]
    assert "Remove board" in file_faults(make_pi(), 'board = "pi1"\n' + DESK)["board"]


@pytest.mark.alone
def test_a_clock_lower_than_the_boot_files_say_is_measured(prepare, make_pi):
    daemon = prepare(DESK, make_pi("pi4"))
    daemon.pi.bus.knobs.stretch_permille = 1000 * 500 // 200
    found = faults(daemon)
    assert list(found) == ["clock"]
    assert "measured 1.3" in found["clock"]
    assert "core_freq_min=500" in found["clock"]


@pytest.mark.alone
def test_either_parent_clock_of_a_board_is_fine(prepare, make_pi):
    assert faults(prepare(DESK, make_pi("pi3", parent_hz=250 * MHZ))) == {}


@pytest.mark.alone
def test_a_daemon_that_holds_the_bus_is_asked(start, make_pi):
    daemon = start(DESK + "refresh_s = 0", make_pi("pi3"))
    daemon.client.fill("red")
    assert "the daemon measured 3.3" in findings(daemon, unit=RUNNING)["clock"]["detail"]
    daemon.pi.bus.knobs.stretch_permille = 1600
    assert "core_freq=250" in faults(daemon)["clock"]
    daemon.pi.bus.knobs.stretch_permille = 1000
    daemon.client.fill("red")
    assert daemon.shown() == [RED] * 4


def test_a_failing_bus_is_a_finding(prepare):
    daemon = prepare()
    daemon.pi.bus.knobs.write_errno = errno.EIO
    assert "Input/output error" in faults(daemon)["clock"]


@pytest.mark.alone
def test_the_state_of_the_service_is_checked(daemon):
    assert faults(daemon, unit=RUNNING) == {}
    assert "systemctl enable" in faults(daemon, unit=RUNNING.replace("enabled", "disabled"))["service"]
    refused = RUNNING.replace("=active", "=failed").replace("=0", "=78")
    assert "ledd check" in faults(daemon, unit=refused)["service"]


def test_fix_shows_asks_backs_up_and_then_has_nothing_to_do(prepare, make_pi):
    daemon = prepare(LONG, make_pi("pi4", bufsiz=4096, buses=()))
    old_config = b"# caf\xe9\r\n#dtparam=spi=on\r\ninclude more.txt\r\n[cm4]\r\notg_mode=1\r\n"
    config, cmdline = daemon.pi.root / CONFIG_TXT, daemon.pi.root / CMDLINE_TXT
    config.write_bytes(old_config)
    daemon.pi.write("boot/firmware/more.txt", "core_freq_min=250\n")
    old_cmdline = cmdline.read_bytes()

    def files():
        return {path.name: path.read_bytes() for path in config.parent.iterdir()}

    before = files()
    assert "+core_freq_min=500" in doctor(daemon, "--fix", input="n\n").stdout
    assert files() == before

    assert "Reboot" in doctor(daemon, "--fix", input="y\n").stdout
    added = b"\r\n# For ledd\r\n[all]\r\n[pi4]\r\ncore_freq=500\r\ncore_freq_min=500\r\n"
    added += b"dtparam=spi=on\r\n[all]\r\n"
    fixed = before | {
        "config.txt": old_config + added,
        "cmdline.txt": old_cmdline.rstrip() + b" spidev.bufsiz=65536\n",
        "config.txt.before-ledd": old_config,
        "cmdline.txt.before-ledd": old_cmdline,
    }
    assert files() == fixed
    assert "need no change" in doctor(daemon, "--fix", "--yes").stdout
    assert files() == fixed


def test_fix_finds_the_boot_files_of_an_older_system(prepare, make_pi):
    daemon = prepare(DESK, make_pi("zero"))
    shutil.rmtree(daemon.pi.root / "boot/firmware")
    config = daemon.pi.write("boot/config.txt", STOCK_CONFIG)
    doctor(daemon, "--fix", "--yes")
    assert "[pi0]\ncore_freq=250\n" in config.read_text()


def test_without_a_config_in_the_usual_place_the_running_daemons_is_checked(start):
    if Path("/etc/ledd/ledd.toml").exists():
        pytest.skip("this machine has a config in the usual place")
    daemon = start(DESK + 'device = "sim"')
    assert f"{daemon.config} is valid" in daemon.ledd("doctor").stdout


def test_a_pi_2_is_not_said_to_have_a_pinned_clock(tmp_path):
    (boot := tmp_path / "boot/firmware").mkdir(parents=True)
    (boot / "config.txt").write_text(STOCK_CONFIG)
    strips = list(setup_of(DESK, "pi2").strips.values())
    found = boot_checks.core_clock(strips[0].board, strips, BootFiles(Machine(tmp_path)))
    assert found.detail == "the core clock stays at 250 MHz."
