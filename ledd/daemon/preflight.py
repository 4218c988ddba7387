"""Find what would keep a config from running on this host, and change nothing.

`ledd check` reports it, and the daemon asks before it starts and before a reload touches anything.
"""

import errno
import os
import socket
import stat
from collections.abc import Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from ledd.base.errors import LeddError
from ledd.base.optional import missing_extra
from ledd.config.address import Address
from ledd.config.schema import SIM
from ledd.config.secrets import Unreadable, read_secret
from ledd.config.setup import Setup
from ledd.daemon.extras import all_inputs
from ledd.doctor.relay_check import relay_findings
from ledd.host.boot_files import BootFiles
from ledd.host.gpio_chips import load_gpiod
from ledd.host.machine import Machine
from ledd.inputs.bind import BindError, bind
from ledd.inputs.socket.path import check_path
from ledd.state.file import state_path
from ledd.wire.boards import DEFAULT_BUFSIZ


def file_faults(setup: Setup) -> Iterator[LeddError]:
    """Yield each missing extra, and each file that the config names and that cannot be used."""
    for table, extra, library in (
        ("web", "web", "aiohttp"),
        ("wled", "web", "aiohttp"),
        ("mqtt", "mqtt", "paho"),
    ):
        if (config := getattr(setup, table)) and not find_spec(library):
            yield missing_extra(extra, f"[{table}]")
        try:
            if config and config.secret_file:
                read_secret(config.secret_file)
        except LeddError as error:
            yield error
    try:
        if any(each.line and each.line[0] != SIM for each in setup.supplies.values()):
            load_gpiod()
    except LeddError as error:
        yield error
    if setup.mqtt and setup.mqtt.ca_file:
        yield from _certificate_faults(setup.mqtt.ca_file)
    yield from _state_file_faults(setup)


def _certificate_faults(path: str) -> Iterator[LeddError]:
    import ssl

    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError as error:
        kind = Unreadable if isinstance(error, PermissionError) else LeddError
        yield kind("bad_config", f"mqtt.ca_file: cannot use {path}: {error}. Give a PEM file.")


def _state_file_faults(setup: Setup) -> Iterator[LeddError]:
    path, fix = state_path(setup), 'Give it a file of its own, such as "/var/lib/ledd/state.json".'
    secrets = [config.secret_file for config in (setup.web, setup.mqtt) if config]
    others = [setup.file, *secrets, setup.mqtt.ca_file if setup.mqtt else None]
    with suppress(OSError):
        if not stat.S_ISREG(path.stat().st_mode):
            if any(strip.config.restore for strip in setup.strips.values()):
                yield LeddError("bad_config", f"state_file: {path} is not a regular file. {fix}")
        elif any(os.path.realpath(other) == os.path.realpath(path) for other in filter(None, others)):
            yield LeddError("bad_config", f"state_file: {path} has another use in this config. {fix}")


def _ports(setup: Setup) -> dict[tuple[Address, socket.SocketKind], str]:
    ports = {(each.listen, socket.SOCK_DGRAM): each.config.protocol for each in setup.inputs}
    ports |= {(address, socket.SOCK_STREAM): what for (address, _), what in ports.items() if what == "opc"}
    return ports | ({(setup.web.listen, socket.SOCK_STREAM): "[web]"} if setup.web else {})


def port_faults(setup: Setup, running: Setup | None = None) -> Iterator[BindError]:
    """Yield each port that cannot be opened, other than those that the `running` config has open."""
    ours = _ports(running) if running else {}
    numbers = {(address.port, kind) for address, kind in ours}
    if running and running.wled:  # `_ports` leaves these out, since the daemon can run without them
        numbers.add((running.wled.listen.port, socket.SOCK_STREAM))
        numbers.update((each.listen.port, socket.SOCK_DGRAM) for each in all_inputs(running))
    for (address, kind), what in _ports(setup).items():
        try:
            if (address, kind) not in ours:
                bind(address, kind, what).close()
        except BindError as error:
            if error.errno != errno.EADDRINUSE or (address.port, kind) not in numbers:
                yield error


def check(setup: Setup, machine: Machine) -> tuple[list[str], list[str]]:
    """Return the faults for which `ledd run` would refuse the config, and notes.

    A note is about a file that this user may not read, a relay, or a bus that is not ready yet.
    """
    faults = list(file_faults(setup))
    # A port that is in use is most likely the running daemon's.
    faults += (fault for fault in port_faults(setup) if fault.errno != errno.EADDRINUSE)
    try:
        if setup.socket:
            check_path(Path(setup.socket))
    except LeddError as error:
        faults.append(error)
    notes = [f"{fault} That was not checked." for fault in faults if isinstance(fault, Unreadable)]
    refusals = [fault.message for fault in faults if not isinstance(fault, Unreadable)]
    relays = relay_findings(setup, BootFiles(machine))
    notes += (f"supplies.{finding.detail} {finding.fix}" for finding in relays if finding.fix)
    return refusals, [*notes, *_device_notes(setup, machine)]


def _device_notes(setup: Setup, machine: Machine) -> Iterator[str]:
    for strip in setup.strips.values():
        device = strip.config.device
        if device == SIM:
            continue
        if not machine.path(device).exists():
            yield f"strips.{strip.name}: {device} does not exist here, so this strip cannot run yet."
        if machine.bufsiz() is None and strip.longest_write > DEFAULT_BUFSIZ:
            yield (
                f"strips.{strip.name}: spidev is not loaded, so its limit is unknown. The default of "
                f"{DEFAULT_BUFSIZ:,} bytes is too small. {strip.sized(strip.host.bufsiz_fix)}"
            )
