"""Without D-Bus, as on DietPi, `systemctl show` fails for every user but root."""

import pytest

from ledd.doctor.service_check import is_stopped, service, unit_state
from ledd.host.machine import Machine

pytestmark = pytest.mark.process
SYSTEMCTL = """#!/bin/sh
case "$*" in
  --root=*is-enabled*) echo {}; exit {} ;;
  *) echo "Failed to connect to bus: No such file or directory" >&2; exit 1 ;;
esac
"""


@pytest.fixture
def system(tmp_path, monkeypatch):
    def make(file_state, processes=None, cgroups="sys/fs/cgroup", booted=True):
        (tmp_path / "systemctl").write_text(SYSTEMCTL.format(file_state, int(file_state != "enabled")))
        (tmp_path / "systemctl").chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path))
        if booted:
            (tmp_path / "run/systemd/system").mkdir(parents=True)
        if processes is not None:
            (folder := tmp_path / cgroups / "system.slice/ledd.service").mkdir(parents=True)
            (folder / "cgroup.procs").write_text(processes)
        return unit_state(Machine(tmp_path))

    return make


@pytest.mark.parametrize("cgroups", ["sys/fs/cgroup", "sys/fs/cgroup/systemd"])
def test_a_service_with_a_process_is_running(system, cgroups):
    unit = system("enabled", "412\n", cgroups)
    assert unit["UnitFileState"] == "enabled"
    assert not is_stopped(unit)


@pytest.mark.parametrize("processes", [None, ""])
def test_a_service_without_one_is_stopped(system, processes):
    unit = system("disabled", processes)
    assert is_stopped(unit)
    assert "not running" in service(unit, None).detail


@pytest.mark.parametrize("said", ["", "not-found"])
def test_a_service_without_a_unit_is_not_installed(system, said):
    assert system(said) == {}


def test_a_unit_counts_for_nothing_where_systemd_does_not_run(system):
    assert system("enabled", booted=False) == {}
