"""The checks of the supplies' relays. They leave the pins alone, because taking one would switch a supply."""

import errno
from collections.abc import Iterator
from dataclasses import replace

from ledd.base.errors import LeddError
from ledd.config.schema import SIM, bus_number
from ledd.config.setup import Setup
from ledd.doctor.findings import Finding
from ledd.host.boot_files import BootFiles
from ledd.host.boot_pin import boot_pin, off_line
from ledd.host.gpio_chips import GpioChip, find_chip, load_gpiod, pin_fix
from ledd.host.machine import Machine
from ledd.host.pins import ONE_CHIP_SELECT, enabled_buses, find_owner, usual_chip_selects


def relay_findings(setup: Setup, files: BootFiles) -> Iterator[Finding]:
    for name, supply in setup.supplies.items():
        if supply.line:
            for finding in _findings(*supply.line, supply.config.active_low, setup, files):
                yield replace(finding, detail=f"{name}: {finding.detail}")


def _findings(
    device: str | None, gpio: int, active_low: bool, setup: Setup, files: BootFiles
) -> Iterator[Finding]:
    if device == SIM:
        yield Finding("relay", True, "simulated, as its strips are.")
        return
    finding, chip = _chip(device, gpio, active_low, files.machine)
    yield finding
    if device is None or (chip and chip.is_header):
        yield _claimed(gpio, setup, files) or _level_at_boot(gpio, active_low, files)


def _chip(
    device: str | None, gpio: int, active_low: bool, machine: Machine
) -> tuple[Finding, GpioChip | None]:
    switches = f"goes {'low' if active_low else 'high'} to turn the supply on."
    try:
        load_gpiod()
        chip = find_chip(machine, device, gpio)
    except LeddError as error:
        return Finding("relay", False, "gpiod 2 is not installed.", error.message), None
    except OSError as error:
        unchecked = f"GPIO{gpio} {switches} Its chip was not checked: {error.strerror}."
        if isinstance(error, PermissionError):
            return Finding("relay", True, unchecked, "To have it checked, use sudo."), None
        # In a copy of a Pi's file tree the devices are there, but no kernel answers for them.
        if machine != Machine() and error.errno not in (errno.ENOENT, errno.EINVAL):
            return Finding("relay", True, unchecked, "To have it checked, run this on the Pi itself."), None
        return Finding("relay", False, f"{error.strerror}.", pin_fix(error.errno, device)), None
    return Finding("relay", True, f"GPIO{gpio} of {chip.device} {switches}"), chip


def _claimed(gpio: int, setup: Setup, files: BootFiles) -> Finding | None:
    """Return the finding if something else has the pin, or will have once the strips' buses are on."""
    board, needed = setup.board, (bus_number(strip.config.device) for strip in setup.strips.values())
    buses = {bus: usual_chip_selects(bus) for bus in needed if bus is not None and bus in board.ports}
    buses |= enabled_buses(board, files.config)
    owner = find_owner(board, files.config, buses, gpio)
    fix = "Give the relay another pin."
    if owner and buses.get(0) == 2 and not find_owner(board, files.config, buses | {0: 1}, gpio):
        fix = f"Give the relay another pin, or free this one with {ONE_CHIP_SELECT} in config.txt."
    if not owner and boot_pin(files.settings, gpio).has_other_function:
        owner = "another function, by a gpio line in config.txt"
    return Finding("relay_pin", False, f"GPIO{gpio} belongs to {owner}.", fix) if owner else None


def _level_at_boot(gpio: int, active_low: bool, files: BootFiles) -> Finding:
    if boot_pin(files.settings, gpio).keeps_off(active_low):
        return Finding(
            "relay_pin", True, f"GPIO{gpio} is {'high' if active_low else 'low'} until ledd starts."
        )
    line = off_line(gpio, active_low)
    if not files.found:
        detail = f"without the boot files, the level of GPIO{gpio} before ledd starts was not checked."
        return Finding(
            "relay_pin", True, detail, f"To keep the relay off until then, config.txt needs {line}."
        )
    detail = (
        f"GPIO{gpio} is not kept {'high' if active_low else 'low'} until ledd starts, so the relay can be on."
    )
    fix = f"Add {line} at the end of {files.folder}/config.txt, under [all], and reboot."
    return Finding("relay_pin", False, detail, fix, (line,))
