"""Read and change what `[wled]` has outside the config: the socket unit and the Avahi file."""

import difflib
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ledd.base.errors import ConfigError, LeddError
from ledd.base.files import write_atomically
from ledd.client import Client
from ledd.client.client import read_status
from ledd.config.load import load_setup
from ledd.config.schema import SIM
from ledd.doctor.service_check import UNIT, systemctl
from ledd.host.machine import Machine
from ledd.host.ports import has_processes, listening_ports, stopped_web_server
from ledd.protocol.status import WledStatus

PORT = 80
SOCKET_UNIT = "ledd-wled.socket"
LINK = f"/etc/systemd/system/{UNIT}.wants/{SOCKET_UNIT}"
AVAHI_FILE = "/etc/avahi/services/ledd-wled.service"
SERVICE_CONFIG = "/etc/ledd/ledd.toml"


@dataclass(frozen=True)
class WledSystem:
    """The facts that the check judges."""

    machine: Machine
    has_library: bool = True
    has_unit: bool = True
    is_enabled: bool = False
    unit_state: str | None = None
    """systemd's ActiveState for the socket, if the service runs and systemd can be asked."""
    rival: str | None = None
    """A sentence about another program's claim to port 80."""
    has_avahi: bool = True
    announced: str = ""
    """The Avahi file's text."""
    status: WledStatus | None = None


def _is_live(machine: Machine) -> bool:
    """Return whether the running systemd is this machine's. It is not with `--root`, or in a chroot."""
    return machine.root == Path("/") and machine.path("/run/systemd/system").is_dir()


def is_for_another_config(machine: Machine, config: Path) -> bool:
    """Return whether the unit and the file belong to a service that runs some other config."""
    drop_ins = machine.path(f"/etc/systemd/system/{UNIT}.d").glob("*.conf")
    return bool(
        machine.unit_file(UNIT)
        and config.resolve() != machine.path(SERVICE_CONFIG).resolve()
        and not any(
            bytes(config.absolute()) in each.read_bytes() for each in drop_ins if os.access(each, os.R_OK)
        )
    )


def read_system(machine: Machine, socket: str | None) -> WledSystem:
    runs, status, state = has_processes(machine, UNIT), None, None
    if runs or not machine.unit_file(UNIT):  # asking would start a stopped service
        with suppress(LeddError), Client(socket) as client:
            status = read_status(client).get("wled")
    if _is_live(machine):  # the socket can have the port between two tries of the service too
        state = systemctl("show", SOCKET_UNIT, "--value", "-p", "ActiveState").strip() or None
    is_served = status and not status["problem"] and status["listen"].endswith(f":{PORT}")
    rival = None
    if PORT in listening_ports(machine) and state != "active" and not is_served:
        rival = f"another program has port {PORT} (`sudo ss -tlpn` names it)."
    elif server := stopped_web_server(machine):
        rival = f"{server} is not running, but starts at boot and may need port {PORT}."
    avahi = "/run/avahi-daemon/pid" if _is_live(machine) else "/usr/sbin/avahi-daemon"
    return WledSystem(
        machine,
        has_library=bool(find_spec("aiohttp")),
        has_unit=bool(machine.unit_file(SOCKET_UNIT)),
        is_enabled=machine.path(LINK).is_symlink(),
        unit_state=state if runs else None,
        rival=rival,
        has_avahi=os.path.exists(machine.path(avahi)),  # noqa: PTH110 (a Path raises if it may not look)
        announced=(machine.read_bytes(AVAHI_FILE) or b"").decode(errors="replace"),
        status=status,
    )


@dataclass(frozen=True)
class WledRepair:
    """The changes that bring the unit and the file in line with a config."""

    system: WledSystem
    enable: bool | None
    """None leaves the unit alone."""
    announce: str
    """The Avahi file's new text. Without one, the file is removed."""

    def __bool__(self) -> bool:
        return self.enable is not None or self.announce != self.system.announced

    def describe(self) -> str:
        path = str(self.system.machine.path(AVAHI_FILE))
        old, new = self.system.announced.splitlines(), self.announce.splitlines()
        lines = list(difflib.unified_diff(old, new, path, path, lineterm=""))
        if self.enable is not None:
            verb = "Enable" if self.enable else "Disable"
            lines.append(f"{verb} {SOCKET_UNIT}, which gives ledd port {PORT}. A running service restarts.")
        return "\n".join(lines)

    def apply(self, config: Path) -> list[str]:
        """Make the changes, and return what to tell the user."""
        machine, said = self.system.machine, []
        if self.announce != self.system.announced:
            with _changing(path := machine.path(AVAHI_FILE)):
                _replace(path, self.announce)
            said.append(f"{'Wrote' if self.announce else 'Removed'} {path}.")
        if self.enable is not None:
            with _changing(machine.path(LINK)):
                _link(machine, self.enable)
            said.append(f"{'Enabled' if self.enable else 'Disabled'} {SOCKET_UNIT}.")
        if self.enable is not None and _is_live(machine):
            _run_systemctl("daemon-reload")
            if not self.enable and self.system.has_unit:
                _run_systemctl("stop", SOCKET_UNIT)
                systemctl("reset-failed", SOCKET_UNIT)
            if not _can_start(config, machine):
                return [*said, "That takes effect at the next boot."]
            # The daemon gets its sockets only as it starts, and keeps them until it ends.
            _run_systemctl("try-restart", UNIT)
        return said


def _can_start(config: Path, machine: Machine) -> bool:
    """Return whether the service would start. A new bus and a higher limit for spidev take a reboot."""
    try:
        devices = [strip.config.device for strip in load_setup(config, machine).strips.values()]
    except ConfigError:
        return False
    return any(device == SIM or machine.path(device).exists() for device in devices)


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fix = "Run" if isinstance(error, PermissionError) else "Mend that, and run"
        raise LeddError(
            "bad_path", f"cannot change {path}: {error.strerror}. {fix} `sudo ledd doctor --fix`."
        ) from None


def _replace(path: Path, text: str) -> None:
    if text:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, text.encode())
    else:
        path.unlink(missing_ok=True)


def _link(machine: Machine, enable: bool) -> None:
    """Do what `systemctl enable` and `disable` do, in a way that works in an image too."""
    (link := machine.path(LINK)).unlink(missing_ok=True)
    if enable and (unit := machine.unit_file(SOCKET_UNIT)):
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(unit)
    else:
        with suppress(OSError):
            link.parent.rmdir()


def _run_systemctl(*words: str) -> None:
    result = subprocess.run(["systemctl", *words], capture_output=True, text=True, check=False)
    if result.returncode:
        raise LeddError(
            "systemd",
            f"`systemctl {' '.join(words)}` failed: {result.stderr.strip()}\n`sudo ledd doctor` says more.",
        )
