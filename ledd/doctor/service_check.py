"""The state of the systemd service, and the running daemon's own view of its strips."""

import subprocess
from collections.abc import Mapping

from ledd.base.errors import EX_CONFIG, LeddError
from ledd.client import Client
from ledd.client.client import read_status
from ledd.doctor.findings import Finding
from ledd.host.machine import Machine
from ledd.host.ports import has_processes

UNIT = "ledd.service"


def systemctl(*words: str) -> str:
    try:
        return subprocess.run(
            ["systemctl", *words], capture_output=True, text=True, timeout=20, check=False
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""


def unit_state(machine: Machine | None = None) -> dict[str, str]:
    """Return the service's properties, which are none if it is not installed."""
    output = systemctl("show", UNIT, "-p", "LoadState,ActiveState,UnitFileState,ExecMainStatus")
    if not output:
        return _state_from_files(machine or Machine())
    state = {key: value for key, _, value in (line.partition("=") for line in output.splitlines())}
    return {} if state.get("LoadState", "not-found") == "not-found" else state


def _state_from_files(machine: Machine) -> dict[str, str]:
    """Without D-Bus, as on DietPi, only root can ask systemd. Files tell all but why the service stopped."""
    if not machine.path("/run/systemd/system").is_dir():
        return {}
    # With --root, systemctl reads the unit's links itself.
    file_state = systemctl(f"--root={machine.root}", "is-enabled", UNIT).strip()
    if file_state in ("", "not-found"):
        return {}
    return {
        "LoadState": "loaded",
        "ActiveState": "active" if has_processes(machine, UNIT) else "inactive",
        "UnitFileState": file_state,
    }


def is_stopped(unit: Mapping[str, str]) -> bool:
    """Return whether the service is installed and not running, so that using its socket would start it."""
    return bool(unit) and unit.get("ActiveState") not in ("active", "reloading")


def service(unit: Mapping[str, str], socket: str | None) -> Finding:
    if is_stopped(unit):
        if unit.get("ExecMainStatus") == str(EX_CONFIG):
            fix = "Mend what `ledd check` reports, then run `sudo systemctl restart ledd`."
            return Finding("service", False, "the service refused its config.", fix)
        fix = "Mend the faults above and run `sudo systemctl restart ledd`. `journalctl -u ledd` says more."
        return Finding("service", False, f"the service is {unit.get('ActiveState')}, not running.", fix)
    try:
        with Client(socket) as client:
            status = read_status(client)
    except LeddError as error:
        if not unit and error.code == "no_daemon":
            return Finding("service", True, "not installed, and no daemon is running.")
        return Finding("service", False, "the daemon cannot be reached.", error.message)
    for name, strip in status["strips"].items():
        if strip["problem"]:
            return Finding(
                "service", False, f"the daemon reports {name} as {strip['health']}.", strip["problem"]
            )
    if status["reload_error"]:
        return Finding("service", False, status["reload_error"], "Mend that, then run `ledd reload`.")
    if state_error := status.get("state_error"):
        return Finding("service", False, "the daemon reports a problem with its state file.", state_error)
    if unit and unit.get("UnitFileState") != "enabled":
        return Finding("service", False, "it will not start at boot.", "Run `sudo systemctl enable ledd`.")
    return Finding(
        "service", True, "running, and it starts at boot." if unit else "a daemon runs, without systemd."
    )
