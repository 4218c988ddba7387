"""The checks on one strip's bus and wiring."""

import os
import stat
from collections.abc import Iterator
from contextlib import suppress

from ledd.config.schema import bus_number
from ledd.config.strips import StripSetup
from ledd.doctor.findings import Finding
from ledd.host.advice import NO_DMA, no_dma_fix
from ledd.host.machine import Machine

SERVICE_GROUPS = ("spi", "gpio", "dialout")
"""The groups that the unit gives to the user ledd."""


def _group(machine: Machine, gid: int) -> tuple[str, list[str]]:
    """Return a group's name and its members."""
    for fields in (line.split(":") for line in machine.read("/etc/group").splitlines()):
        if fields[2:3] == [str(gid)]:
            return fields[0], "".join(fields[3:4]).split(",")
    return str(gid), []


def permissions(strip: StripSetup, machine: Machine, service_installed: bool) -> Finding:
    device = strip.config.device
    node = machine.path(device).stat()
    group, members = _group(machine, node.st_gid)
    detail = f"{device} has group {group} and mode {stat.S_IMODE(node.st_mode):04o}"
    group_may_use = node.st_mode & 0o060 == 0o060
    service_is_member = group in (*SERVICE_GROUPS, "ledd") or "ledd" in members
    if node.st_mode & 0o006 != 0o006 and not (group_may_use and service_is_member):
        if service_installed and group_may_use and group != "root":
            fix = (
                "Another udev rule comes after ledd's. Run "
                f"`sudo usermod -aG {group} ledd`, then `sudo systemctl restart ledd`."
            )
            return Finding("permissions", False, f"{detail}, and the service is not in that group.", fix)
        fix = (
            "`sudo scripts/install` adds a udev rule that gives it to the group spi with mode 0660. "
            "Run that, and reboot."
        )
        return Finding("permissions", False, f"{detail}, so the group spi cannot use it.", fix)
    if not service_installed and not os.access(machine.path(device), os.R_OK | os.W_OK):
        fix = f"Run `sudo usermod -aG {group} $USER`, then log in again."
        return Finding("permissions", False, f"{detail}, and you are not in that group.", fix)
    return Finding("permissions", True, f"{detail}.")


def dma(strip: StripSetup, machine: Machine) -> Finding:
    if not strip.needs_dma:
        return Finding("dma", True, "this chip does not mind pauses between bytes.")
    bus = bus_number(strip.config.device)
    granted = None if bus is None else machine.has_dma(bus)
    if granted is False or (granted is None and strip.port and not strip.port.dma):
        return Finding("dma", False, NO_DMA, no_dma_fix(strip.board, bus))
    return Finding("dma", True, "the bus has DMA." if granted else "not known for this controller.")


def sharing(strip: StripSetup, machine: Machine) -> Finding:
    bus, others = bus_number(strip.config.device), []
    if bus is not None:
        others = [f"{name} ({device})" for device, name in machine.other_spi_devices(bus).items()]
        others += _programs(bus, machine)
    if not others:
        return Finding("shared_bus", True, "nothing else is seen on the bus.")
    detail = f"the bus also serves {', '.join(others)}, whose data reaches the LEDs too."
    if bus == 0 and [port.dma for port in strip.board.ports.values()].count(True) == 1:
        fix = "Move that device to bus 1 (dtoverlay=spi1-1cs). The strip must stay: only bus 0 has DMA here."
    else:
        fix = "Move that device or the strip to another bus."
    return Finding("shared_bus", False, detail, fix)


def _programs(bus: int, machine: Machine) -> Iterator[str]:
    """Yield the other programs that have the bus open, as far as this user may see."""
    for process in machine.path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if any(bus_number(str(link.readlink())) == bus for link in (process / "fd").iterdir()):
                words = machine.read(f"/proc/{process.name}/cmdline").split()
                if not any(word.rpartition("/")[2] == "ledd" for word in words[:3]):
                    yield f"the program {' '.join(words[:2])!r} (pid {process.name})"


def data_pin(strip: StripSetup) -> Finding:
    pin = strip.port.data_pin if strip.port else "the bus's MOSI pin"
    if strip.chip.clock_hz:
        pin += f", its clock to {strip.port.clock_pin if strip.port else 'SCLK'}"
    return Finding("data_pin", True, f"the strip's input goes to {pin}, and its ground to the Pi's.")


def level_shifter(strip: StripSetup) -> Finding:
    chip = strip.chip
    if not chip.needs_level_shifter:
        return Finding(
            "level_shifter", True, f"{chip.name} reads the Pi's 3.3 V, and needs no level shifter."
        )
    wants = f"needs {chip.input_high_v:g} V" if chip.input_high_v else "may need more than 3.3 V"
    detail = f"{chip.name} {wants} for a high, and the Pi gives 3.3 V. Software cannot see the wiring."
    return Finding("level_shifter", True, detail, "Use a level shifter such as a 74AHCT125.")
