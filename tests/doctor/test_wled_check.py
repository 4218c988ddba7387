"""What the doctor says of [wled], and what `--fix` then does, on a file tree."""

import errno
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from ledd.base.errors import LeddError
from ledd.cli.first_steps import doctor
from ledd.config.remote import WledConfig
from ledd.doctor.wled_check import avahi_service, plan_wled, wled_findings
from ledd.doctor.wled_system import WledSystem, read_system
from ledd.host.machine import Machine
from tests.doctor.installed import SIM, Installed

ON = WledConfig()


@pytest.fixture
def pi(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")  # so that no systemctl can be found
    return Installed(tmp_path)


@pytest.fixture
def healthy(pi):
    return WledSystem(
        pi.machine, is_enabled=True, unit_state="active", announced=avahi_service(ON, pi.machine)
    )


def faults(config, system):
    found = wled_findings(config, plan_wled(config, system))
    return "\n".join(f"{each.detail} {each.fix}" for each in found if not each.ok)


def run(pi, *flags, typed=None):
    return CliRunner().invoke(doctor, ["--root", pi.root, "--socket", pi.socket, *flags], typed)


def announced(tmp_path, **keys):
    return ElementTree.fromstring(avahi_service(WledConfig(**keys), Machine(tmp_path)).encode())


def test_the_announcement_has_the_type_the_port_and_the_mac(tmp_path):
    service = announced(tmp_path, listen=8180, mac="02:A1:B2:C3:D4:E5").find("service")
    assert service.get("protocol") == "ipv4"
    assert service.findtext("type") == "_wled._tcp"
    assert service.findtext("port") == "8180"
    assert service.findtext("txt-record") == "mac=02a1b2c3d4e5"


@pytest.mark.parametrize("name", ["Tom & Jo's <desk>", "100%h {port}", "Küche"])
def test_a_name_is_announced_as_it_is_written(tmp_path, name):
    element = announced(tmp_path, name=name).find("name")
    assert element.text == name
    assert element.get("replace-wildcards") is None


def test_a_long_name_is_cut_to_the_63_bytes_of_a_dns_label(tmp_path):
    assert announced(tmp_path, name="ü" * 64).findtext("name") == "ü" * 31


def test_a_healthy_system_has_no_fault_and_needs_no_change(healthy):
    assert faults(ON, healthy) == ""
    assert not plan_wled(ON, healthy)


def test_without_wled_there_is_nothing_to_say(pi):
    assert list(wled_findings(None, plan_wled(None, WledSystem(pi.machine, has_avahi=False)))) == []


@pytest.mark.parametrize(
    ("facts", "words", "enable"),
    [
        ({"is_enabled": False, "unit_state": "inactive"}, "is disabled. Run `sudo ledd doctor --fix`", True),
        ({"unit_state": "failed"}, "is failed. Run `sudo ledd doctor --fix`", True),
        ({"unit_state": "inactive"}, "is inactive. Run `sudo ledd doctor --fix`", True),
        ({"unit_state": "failed", "rival": "taken."}, "taken. Run `sudo ledd setup --yes --wled`", False),
        ({"has_unit": False, "is_enabled": False}, "missing or masked. Run `sudo scripts/install`", None),
        ({"has_library": False, "is_enabled": False}, "the extra 'web'", None),
        ({"has_avahi": False}, "sudo apt install avahi-daemon", None),
        ({"announced": ""}, "ledd-wled.service is missing", None),
        ({"announced": "<old/>"}, "ledd-wled.service is stale", None),
        ({"status": {"problem": "no luck."}}, "no luck.", None),
    ],
)
def test_each_fault_has_its_advice_and_its_repair(healthy, facts, words, enable):
    system = replace(healthy, **facts)
    assert words in faults(ON, system)
    assert plan_wled(ON, system).enable is enable


@pytest.mark.parametrize("keys", [{"listen": "localhost:8180"}, {"allow": ["127.0.0.1", "::1"]}])
def test_an_api_for_this_machine_alone_is_not_announced(healthy, keys):
    assert plan_wled(WledConfig(**keys), healthy).announce == ""


def test_another_programs_port_is_not_announced(healthy):
    assert plan_wled(ON, replace(healthy, rival="taken.")).announce == ""


def test_an_api_on_another_port_gives_port_80_up(healthy):
    assert plan_wled(WledConfig(listen=8180), healthy).enable is False


def test_another_low_port_is_a_fault_unless_the_daemon_has_it(healthy):
    low = WledConfig(listen=81)
    assert "cannot open port 81" in faults(low, healthy)
    assert "port 81" not in faults(low, replace(healthy, status={"problem": None}))
    assert plan_wled(low, healthy).enable is None


@pytest.mark.parametrize("table", ["tcp", "tcp6"])
def test_a_listener_on_port_80_is_a_rival(pi, table):
    pi.listen(80, table=table)
    assert "another program has port 80" in read_system(pi.machine, pi.socket).rival


def test_a_closing_connection_on_port_80_is_none(pi):
    pi.listen(80, state="06")
    assert read_system(pi.machine, pi.socket).rival is None


def test_an_enabled_web_server_is_a_rival_until_it_runs_without_port_80(pi):
    pi.enable("nginx.service")
    assert "nginx" in read_system(pi.machine, pi.socket).rival
    pi.write("sys/fs/cgroup/system.slice/nginx.service/cgroup.procs", "412\n")
    assert read_system(pi.machine, pi.socket).rival is None


def test_a_masked_unit_is_not_enabled(pi):
    (pi.root / "etc/systemd/system").mkdir(parents=True)
    (pi.root / "etc/systemd/system/ledd-wled.socket").symlink_to("/dev/null")
    assert "masked" in faults(ON, read_system(pi.machine, pi.socket))


def test_fix_mends_a_table_that_was_added_by_hand_and_one_that_was_removed(pi):
    pi.config.write_text(SIM + "[wled]\n")
    assert run(pi).exit_code == 1
    run(pi, "--fix", typed="y\n")
    assert str(pi.link.readlink()) == "/usr/lib/systemd/system/ledd-wled.socket"
    assert run(pi).exit_code == 0

    pi.config.write_text(SIM)
    assert "[wled] is off, but ledd-wled.socket" in run(pi).output
    assert "ledd-wled.service announces" in run(pi).output
    run(pi, "--fix", "--yes")
    assert not pi.link.parent.exists()
    assert not pi.avahi_file.exists()


def test_fix_shows_its_changes_and_makes_none_without_a_yes(pi):
    pi.config.write_text(SIM + "[wled]\n")
    assert "Enable ledd-wled.socket" in run(pi, "--fix", typed="\n").output
    assert not pi.link.is_symlink()
    assert not pi.avahi_file.exists()


@pytest.mark.parametrize(("name", "text"), [("etc/ledd/ledd.toml", "broken"), ("other.toml", SIM)])
def test_a_broken_config_or_another_one_is_no_reason_to_remove_anything(pi, name, text):
    pi.write("etc/avahi/services/ledd-wled.service", "<kept/>")
    run(pi, "--fix", "--yes", "--config", pi.write(name, text))
    assert pi.avahi_file.exists()


def test_the_config_that_a_drop_in_names_is_the_services(pi):
    config = pi.write("other.toml", SIM + "[wled]\n")
    pi.write("etc/systemd/system/ledd.service.d/override.conf", f"ExecStart=ledd run --config {config}\n")
    run(pi, "--fix", "--yes", "--config", config)
    assert pi.link.is_symlink()


@pytest.fixture
def systemd(pi, monkeypatch):
    """A running systemd whose socket unit is active. Return the file in which it lists its orders."""
    orders = pi.write("orders", "")
    script = f'#!/bin/sh\necho "$*" >>{orders}\n[ "$1 $2" != "show ledd-wled.socket" ] || echo active\n'
    pi.write("bin/systemctl", script).chmod(0o755)
    monkeypatch.setenv("PATH", str(pi.root / "bin"))
    monkeypatch.setattr("ledd.doctor.wled_system._is_live", lambda _: True)
    return orders


def test_ledds_own_socket_is_no_rival_between_two_tries_of_the_service(pi, systemd):
    pi.listen(80, table="tcp6")
    assert read_system(pi.machine, pi.socket).rival is None


@pytest.mark.parametrize("has_device", [False, True])
def test_the_service_is_restarted_only_if_it_has_a_device_to_start_with(pi, systemd, has_device):
    pi.config.write_text(SIM.replace('"sim"', '"/dev/spidev0.0"') + "[wled]\n")
    if has_device:
        pi.write("dev/spidev0.0", "")
    said = plan_wled(ON, read_system(pi.machine, pi.socket)).apply(pi.config)
    assert ("try-restart" in systemd.read_text()) is has_device
    assert ("next boot" in said[-1]) is not has_device


def test_a_full_card_is_reported_with_the_files_name(pi, monkeypatch):
    def fsync(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fsync)
    with pytest.raises(LeddError, match=r"ledd-wled\.service: No space left"):
        plan_wled(ON, read_system(pi.machine, pi.socket)).apply(pi.config)
