"""Run every check."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ledd.base.errors import ConfigError
from ledd.config.load import host_facts
from ledd.config.schema import SIM
from ledd.config.setup import Setup, build_setup
from ledd.config.strips import StripSetup
from ledd.config.text import read_tables
from ledd.doctor import boot_checks, bus_checks
from ledd.doctor.clock_check import clock
from ledd.doctor.findings import Finding
from ledd.doctor.relay_check import relay_findings
from ledd.doctor.repair import Repair, plan_repair
from ledd.doctor.service_check import service, unit_state
from ledd.doctor.spi_check import SpiCheck
from ledd.doctor.wled_check import plan_wled, wled_findings
from ledd.doctor.wled_system import is_for_another_config, read_system
from ledd.host.advice import UNDER_VOLTAGE, UNDER_VOLTAGE_FIX
from ledd.host.boot_files import BootFiles
from ledd.host.cmdline import booted_bufsiz
from ledd.host.machine import Machine
from ledd.wire.boards import Board, bufsiz_for

_STAND_IN = {"strips": {"default": {"chip": "ws2812b", "count": 60}}}


def examine(machine: Machine, config: Path, socket: str | None) -> tuple[list[Finding], Repair]:
    setup, config_finding = _load(machine, config)
    files, unit, socket = BootFiles(machine), unit_state(), socket or setup.socket
    wired = [strip for strip in setup.strips.values() if strip.config.device != SIM]
    findings = [_board(machine, setup), config_finding, *_voltage(machine)]
    board = _real_board(machine, setup)
    if wired:
        findings += [boot_checks.boot_files(files), boot_checks.core_clock(board, wired, files)]
    spi = SpiCheck(board, wired, files)
    for strip in wired:
        for finding in _strip_checks(strip, spi.check(strip), files, bool(unit), socket):
            findings.append(replace(finding, detail=f"{strip.name}: {finding.detail}"))
    findings += relay_findings(setup, files)
    findings.append(service(unit, socket))
    repair = plan_repair(files, findings)
    if config_finding.ok and not is_for_another_config(machine, config):
        repair.wled = plan_wled(setup.wled, read_system(machine, socket))
        findings += wled_findings(setup.wled, repair.wled)
    return findings, repair


def boot_repair(machine: Machine, setup: Setup, strips: Iterable[StripSetup], any_length: bool) -> Repair:
    """Return the changes that the boot files need for these strips, without touching a bus.

    With `any_length`, or if a reboot is due anyway, `bufsiz` gets room to spare, in case a strip turns out to
    be longer than its count says.
    """
    files, board = BootFiles(machine), _real_board(machine, setup)
    wired = [strip for strip in strips if strip.config.device != SIM]
    if not wired:
        return plan_repair(files, [])
    spi = SpiCheck(board, wired, files)
    findings = [boot_checks.core_clock(board, wired, files), *map(spi.check, wired)]
    findings += (boot_checks.bufsiz(strip, files) for strip in wired)
    longest = min(board.max_transfer_bytes, 2 * max(strip.longest_write for strip in wired))
    is_roomy = max(machine.bufsiz() or 0, booted_bufsiz(files.cmdline) or 0) >= bufsiz_for(longest)
    if files.found and not is_roomy and (any_length or plan_repair(files, findings).edits):
        findings.append(Finding("bufsiz", True, "", bufsiz=bufsiz_for(longest)))
    return plan_repair(files, findings)


def _real_board(machine: Machine, setup: Setup) -> Board:
    """The boot files are the real board's, whatever the config says."""
    return machine.board() if machine.board().parents_hz else setup.board


def _voltage(machine: Machine) -> Iterator[Finding]:
    if low := machine.under_voltage():
        yield Finding("under_voltage", False, UNDER_VOLTAGE, UNDER_VOLTAGE_FIX)
    elif low is not None:
        yield Finding("under_voltage", True, "the Pi reports no under-voltage.")


def _load(machine: Machine, config: Path) -> tuple[Setup, Finding]:
    facts = replace(host_facts(machine), bufsiz=None)  # bufsiz has a check of its own
    try:
        return build_setup(config, read_tables(config)[0], facts), Finding(
            "config", True, f"{config} is valid."
        )
    except ConfigError as error:
        fix = "Mend that. Meanwhile the checks below assume 60 WS2812B on bus 0."
        return build_setup(config, _STAND_IN, facts), Finding("config", False, error.message, fix)


def _board(machine: Machine, setup: Setup) -> Finding:
    found, model = machine.board(), machine.model() or "This machine"
    if not found.parents_hz:
        fix = None if setup.board.parents_hz else "If the clock check fails, set parent_hz in the config."
        return Finding("board", True, f"{model} is no Raspberry Pi that ledd knows.", fix)
    if setup.board != found:
        detail = f"{model}, but the config says {setup.board.name}."
        return Finding("board", False, detail, "Remove board from the config.")
    return Finding("board", True, f"{model}.")


def _strip_checks(
    strip: StripSetup, node: Finding, files: BootFiles, service_installed: bool, socket: str | None
) -> Iterator[Finding]:
    machine = files.machine
    yield node
    if node.ok:
        yield bus_checks.permissions(strip, machine, service_installed)
    yield boot_checks.bufsiz(strip, files)
    yield bus_checks.dma(strip, machine)
    yield bus_checks.sharing(strip, machine)
    if node.ok:
        yield clock(strip, machine, socket)
    yield bus_checks.data_pin(strip)
    yield bus_checks.level_shifter(strip)
