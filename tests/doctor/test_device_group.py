"""The SPI device can belong to another group than spi, as it does on Ubuntu."""

import os
from types import SimpleNamespace

import pytest

from ledd.doctor.bus_checks import SERVICE_GROUPS, permissions
from ledd.host.machine import Machine
from tests.rig.daemon import REPO


@pytest.fixture
def check(tmp_path):
    def run(group, members="", mode=0o660, installed=True):
        (tmp_path / "etc").mkdir()
        (tmp_path / "spidev0.0").touch()
        (tmp_path / "spidev0.0").chmod(mode)
        (tmp_path / "etc/group").write_text(f"{group}:x:{(tmp_path / 'spidev0.0').stat().st_gid}:{members}\n")
        strip = SimpleNamespace(config=SimpleNamespace(device="/spidev0.0"))
        return permissions(strip, Machine(tmp_path), installed)

    return run


def test_the_doctor_knows_the_groups_that_the_unit_gives_and_each_is_made():
    assert (
        f"\nSupplementaryGroups={' '.join(SERVICE_GROUPS)}\n" in (REPO / "systemd/ledd.service").read_text()
    )
    for group in SERVICE_GROUPS:
        assert f"g {group} -\n" in (REPO / "systemd/ledd.sysusers").read_text()


@pytest.mark.parametrize("group", ["spi", "dialout"])
def test_a_group_of_the_service_passes(check, group):
    assert check(group).ok


def test_such_a_group_must_be_able_to_write(check):
    assert not check("dialout", mode=0o640).ok


def test_another_group_fails_with_the_command_that_lets_the_service_in(check):
    finding = check("spiuser", "pi,ledder")
    assert not finding.ok
    assert "sudo usermod -aG spiuser ledd" in finding.fix


def test_it_passes_once_that_is_done(check):
    assert check("spiuser", "pi,ledd").ok


def test_the_service_is_never_sent_into_the_group_root(check):
    assert "usermod" not in check("root").fix


def test_without_the_service_a_user_is_told_to_join_the_devices_own_group(check, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert "usermod -aG dialout $USER" in check("dialout", installed=False).fix
