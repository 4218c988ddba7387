"""A fresh system, with spidev's default bufsiz of 4096. Each way of installing gets these checks."""

import json
import re
import socket
from pathlib import Path
from urllib.request import Request, urlopen

import pytest

from tests.guest.inside import (
    BOOT,
    CONFIG,
    DRIVER,
    TOKEN,
    configure,
    forget,
    frames,
    knob,
    light,
    pretend_to_be,
    sh,
    shown,
    stock_boot_files,
    transfers,
    unit,
    until,
)
from tests.guest.ways import WAY, Package
from tests.rig.daemon import BLACK, BLUE, RED
from tests.rig.datasheets import bit_string, colors
from tests.rig.packets import sacn
from tests.rig.pi import MHZ

once_a_system = pytest.mark.skipif(isinstance(WAY, Package), reason="takeover checks this on Debian 13")
in_one_guest = pytest.mark.skipif(not isinstance(WAY, Package), reason="package checks this")
AVAHI_FILE = Path("/etc/avahi/services/ledd-wled.service")


def test_one_command_installs_a_running_service():
    pretend_to_be("pi4")
    stock_boot_files()
    sh("useradd -m member && useradd stranger && echo 'member ALL=NOPASSWD: ALL' >/etc/sudoers.d/member")
    WAY.install()
    assert (unit("ActiveState"), unit("UnitFileState")) == ("active", "enabled")
    assert "main: 60 LEDs" in unit("StatusText")
    assert sh("systemctl is-enabled ledd-wled.socket", status=1) == "disabled\n"


def test_an_unpinned_pi_4_gets_no_pulse_that_could_read_as_a_one_until_it_reboots():
    assert "held" in unit("StatusText")
    assert "doctor --fix" in sh("ledd fill orange", status=1)
    assert "Reboot" in sh("ledd doctor --fix --yes", status=1)
    sh("systemctl restart ledd")
    assert "Reboot" in sh("ledd fill orange", status=1)
    sh("systemctl kill -s KILL ledd && systemctl stop ledd.socket ledd.service")
    assert len(frames()) >= 4
    for frame in frames():
        divider = 2 * -(-500 * MHZ // (2 * frame.clock_hz))
        longest_ns = max(map(len, re.findall("1+", bit_string(frame.data)))) * divider * 1e9 / (200 * MHZ)
        assert longest_ns < 380  # the WS2812B's T0H limit, at the clock that an idle Pi 4 falls to


def test_a_pi_5_needs_no_pinning():
    pretend_to_be("pi5")
    sh("systemctl start ledd && ledd fill orange")


def test_the_units_are_valid_and_confined():
    assert sh(f"systemd-analyze verify --recursive-errors=no {WAY.units}/ledd.s* {WAY.units}/ledd-*") == ""
    sh("systemd-analyze security --threshold=15 ledd.service")


def test_the_daemon_has_no_root_and_no_capabilities():
    status = dict(
        line.split(":\t") for line in Path(f"/proc/{unit('MainPID')}/status").read_text().splitlines()
    )
    assert set(status["Uid"].split()) == {sh("id -u ledd").strip()} != {"0"}
    assert int(status["CapEff"], 16) == int(status["CapBnd"], 16) == 0


def test_a_member_lights_the_strip_with_one_transfer():
    assert Path("/sys/module/spidev/parameters/bufsiz").read_text() == "4096\n"
    configure(335)
    sh("systemctl reload ledd")
    light(335)


def test_a_stranger_cannot():
    forget()
    assert "usermod -aG ledd" in sh("runuser -u stranger -- ledd fill red", status=1)
    assert transfers() == []


def test_the_manual_and_the_completion_are_found_and_a_tab_starts_no_service():
    assert "--priority" in sh("man ledd fill")
    complete = "_completion_loader ledd; COMP_WORDS=(ledd on -t d) COMP_CWORD=3; _ledd ledd; echo $COMPREPLY"
    command = f"runuser -u member -- bash -c '. /usr/share/bash-completion/bash_completion; {complete}'"
    assert sh(command) == "desk\n"
    sh("systemctl stop ledd.service")
    assert (sh(command), unit("ActiveState")) == ("\n", "inactive")
    sh("systemctl start ledd")


def test_the_journal_has_fields():
    found = sh(f"journalctl -o json LEDD_STRIP=desk PRIORITY=6 _PID={unit('MainPID')}")
    entries = [json.loads(line) for line in found.splitlines()]
    assert "335 x sk6812" in entries[0]["MESSAGE"]


def test_the_doctor_asks_the_daemon_for_a_member():
    found = {each["check"]: each for each in json.loads(sh("runuser -u member -- ledd doctor --json", None))}
    assert all(found[check]["ok"] for check in ("spi", "permissions", "bufsiz", "shared_bus"))
    assert "the daemon measured" in found["clock"]["detail"]  # the figure means nothing under emulation


@once_a_system
def test_without_d_bus_a_member_still_learns_the_state_of_the_service():
    sh("systemctl mask --runtime --now dbus.socket dbus.service")
    sh("runuser -u member -- systemctl show ledd", status=1)
    program = "from ledd.doctor.service_check import *; print(service(unit_state(), None).detail)"
    ask = f"cd / && runuser -u member -- {WAY.python} -c '{program}'"
    assert sh(ask) == "running, and it starts at boot.\n"
    sh("systemctl stop ledd.service")
    assert sh(ask) == "the service is inactive, not running.\n"
    sh("systemctl unmask --runtime dbus.socket dbus.service && systemctl start dbus.socket dbus ledd")


@once_a_system
def test_a_later_udev_rule_may_give_the_bus_to_dialout():
    """As Ubuntu's does. The rule stays for the rest of this boot."""
    sh("mkdir -p /run/udev/rules.d")
    Path("/run/udev/rules.d/99-gpio.rules").write_text('SUBSYSTEM=="spidev", GROUP="dialout", MODE="0660"\n')
    sh("udevadm control --reload && udevadm trigger --settle -s spidev && systemctl restart ledd")
    assert sh("stat -c %G:%a /dev/spidev0.0") == "dialout:660\n"
    light(335)
    # That group has the serial ports too, and the unit's cgroup must keep them closed.
    join = "echo $$ >/sys/fs/cgroup/system.slice/ledd.service/cgroup.procs"
    assert "Operation not permitted" in sh(f"{join} && head -c 0 /dev/ttyS0", status=1)


def test_a_reload_keeps_clients_and_darkens_dropped_leds():
    pixels, pid = light(335), unit("MainPID")
    with socket.socket(socket.AF_UNIX) as client:
        client.connect("/run/ledd/ledd.sock")
        configure(300)
        forget()
        sh("systemctl reload ledd")
        until(lambda: len(transfers()) == 2)
        assert [colors(each) for each in transfers()] == [pixels[:300] + [BLACK] * 35, pixels[:300]]
        client.sendall(b'{"op": "fill", "color": "red", "id": 1}\n')
        assert json.loads(client.recv(4096)) == {"id": 1, "ok": True}
    assert (shown(), unit("MainPID")) == ([RED] * 300, pid)


def test_a_bad_reload_fails_and_leaves_the_service_running():
    configure(600)
    sh("systemctl reload ledd", status=1)
    until(lambda: "spidev.bufsiz=65536" in unit("StatusText"))
    light(300)
    configure(300)
    sh("systemctl reload ledd")


def test_network_inputs_work_under_the_unit():
    configure(300, '[[inputs]]\nprotocol = "sacn"\ntimeout_s = 0')
    sh("systemctl reload ledd")
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        for universe in (1, 2):
            sender.sendto(sacn(universe, bytes(RED) * 170), ("127.0.0.1", 5568))
    until(lambda: shown() == [RED] * 300)
    assert "239.255.0.2" in sh("ip maddress")
    configure(300)
    sh("systemctl reload ledd")


def test_the_page_mqtt_and_the_state_file_work_under_the_unit():
    extras = '[web]\nlisten = "0.0.0.0:8080"\ntoken_file = "/etc/ledd/token"\n'
    extras += '[mqtt]\nhost = "localhost"\nnode = "n"'
    configure(300, f"restore = true\n{extras}")
    sh("systemctl reload ledd")
    token = {"Authorization": f"Bearer {TOKEN.read_text().strip()}"}
    assert b"<title>ledd" in urlopen("http://127.0.0.1:8080/").read()
    urlopen(Request("http://127.0.0.1:8080/api", b'{"op": "fill", "color": "blue"}', token))
    assert shown() == [BLUE] * 300
    assert sh("mosquitto_sub -h 127.0.0.1 -t ledd/n/availability -C 1 -W 60") == "online\n"
    command = json.dumps({"state": "ON", "color": {"r": 255, "g": 0, "b": 0}})
    sh(f"mosquitto_pub -h 127.0.0.1 -t ledd/n/desk/set -m '{command}'")
    until(lambda: shown() == [RED] * 300)
    sh("systemctl restart ledd")
    until(lambda: shown() == [RED] * 300)
    configure(300)
    sh("systemctl reload ledd")


def wled_mac():
    return json.load(urlopen("http://127.0.0.1/json/info", timeout=120))["mac"]


@in_one_guest
def test_setup_gives_wleds_api_port_80_and_the_control_protocol_is_not_there():
    sh("ledd setup --yes --wled")
    assert f"mac={wled_mac()}" in AVAHI_FILE.read_text()
    urlopen("http://127.0.0.1/json", b'{"on": true, "bri": 255, "seg": {"col": [[0, 0, 255]]}}')
    until(lambda: shown() == [BLUE] * 300)
    with socket.create_connection(("127.0.0.1", 80), timeout=60) as client:
        client.sendall(b'{"op": "fill", "color": "red", "id": 1}\n\n')
        assert b" 400 " in client.recv(4096)
    assert shown() == [BLUE] * 300


@in_one_guest
def test_port_80_comes_back_after_a_crash_and_closes_with_the_service():
    pid = unit("MainPID")
    sh(f"kill -KILL {pid}")
    until(lambda: unit("MainPID") not in (pid, "0") and unit("ActiveState") == "active")
    assert wled_mac()
    sh("systemctl stop ledd.service")
    until(lambda: sh("ss -Hltn sport = 80") == "")
    assert unit("ActiveState") == "inactive"


@in_one_guest
def test_with_another_program_on_port_80_the_lights_work_and_the_doctors_advice_does():
    with socket.create_server(("", 80)):
        sh("systemctl start ledd && ledd fill red")
        assert shown() == [RED] * 300
        said = sh("ledd doctor", status=1)
        assert "another program has port 80" in said
        sh(re.search("`sudo (ledd setup .*?)`", said)[1])
    assert urlopen("http://127.0.0.1:8180/json/info").status == 200
    assert sh("systemctl is-enabled ledd-wled.socket", status=1) == "disabled\n"
    configure(300)
    sh("systemctl reload ledd")


def test_it_recovers_from_eio():
    light(300)
    knob("fail_next", 3)
    assert "Input/output error" in sh("ledd fill red", status=1)
    until(lambda: shown() == [RED] * 300)
    assert sh("journalctl -o cat _SYSTEMD_UNIT=ledd.service").count("the bus failed") == 1


def test_it_recovers_from_an_unbind():
    light(300)
    pid = unit("MainPID")
    (DRIVER / "unbind").write_text("spi0.0")
    assert "the bus failed" in sh("ledd fill red", status=1)
    (DRIVER / "bind").write_text("spi0.0")
    until(lambda: shown() == [RED] * 300)
    assert unit("MainPID") == pid


def test_stopping_blanks_the_strip_and_a_client_starts_it_again():
    light(300)
    sh("systemctl stop ledd.service")
    assert (shown(), unit("Result")) == ([BLACK] * 300, "success")
    with socket.socket(socket.AF_UNIX) as client:
        client.connect("/run/ledd/ledd.sock")
        client.sendall(b'{"op": "fill", "color": "red", "id": 1}\n')
        assert json.loads(client.recv(4096))["ok"]
    assert shown() == [RED] * 300


def test_the_watchdog_restarts_it_after_a_stall():
    pid = unit("MainPID")
    knob("stall_ms", 20_000)
    sh("ledd fill blue", status=1)
    knob("stall_ms", 0)
    until(lambda: unit("MainPID") not in (pid, "0") and unit("ActiveState") == "active")
    assert "Watchdog timeout" in sh("journalctl -u ledd")
    light(300)


def test_a_kill_blanks_the_strip_and_a_bad_config_is_not_restarted():
    light(300)
    CONFIG.write_text("broken")  # so that the black cannot come from a new daemon
    sh(f"kill -KILL {unit('MainPID')}")
    until(lambda: unit("ExecMainStatus") == "78" and unit("ActiveState") == "failed")
    assert shown() == [BLACK] * 300


def test_installing_again_upgrades_and_keeps_the_config():
    configure(5000)
    kept = CONFIG.read_text(), TOKEN.read_text()
    sh("systemctl enable ledd-wled.socket")  # it stays for the next boot, and for the removal
    WAY.upgrade()
    assert (CONFIG.read_text(), TOKEN.read_text()) == kept
    assert sh("systemctl is-enabled ledd-wled.socket") == "enabled\n"


def test_the_boot_files_are_ready_for_one_reboot():
    pretend_to_be("pi4")
    WAY.prepare_reboot()
    assert {"dtparam=spi=on", "core_freq_min=500"} <= set((BOOT / "config.txt").read_text().splitlines())
    # The next boot is a Pi 4's from its start, and boot.sh plays the firmware that reads cmdline.txt.
    sh("cp -r /sys/firmware /var/pi && echo '/var/pi /sys/firmware none bind 0 0' >>/etc/fstab")
    sh(f"cp {BOOT}/cmdline.txt /job/ && sync")
