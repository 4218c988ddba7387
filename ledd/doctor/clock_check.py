"""Measure the real SPI clock, which no file tells: on the bus itself, or through the daemon that has it."""

import time
from contextlib import closing
from functools import partial
from typing import cast

from ledd.base.errors import LeddError
from ledd.client.connection import Connection
from ledd.config.strips import StripSetup
from ledd.doctor.findings import Finding
from ledd.host.machine import Machine
from ledd.output.bus import write_to
from ledd.output.clock import measure_hz
from ledd.output.spi import SpiBus
from ledd.protocol.status import Status
from ledd.wire.boards import DEFAULT_BUFSIZ

TOLERANCE = 0.05
# The firmware lowers the core clock only once the CPU has been idle for a moment.
IDLE_S = 0.5


def clock(strip: StripSetup, machine: Machine, socket: str | None) -> Finding:
    if strip.chip.clock_hz:
        return Finding("clock", True, "not measured, because the chip has a clock line of its own.")
    time.sleep(IDLE_S)
    try:
        try:
            real_hz, who = _on_the_bus(strip, machine), "measured"
        except LeddError as error:
            if error.code not in ("bus_in_use", "no_permission"):
                raise
            real_hz, who = _through_the_daemon(strip, socket, error), "the daemon measured"
    except LeddError as error:
        return Finding("clock", False, "the clock could not be measured.", error.message)
    except OSError as error:
        return Finding("clock", False, f"a write failed: {error.strerror}.", "See `dmesg` for the cause.")

    planned_hz = min(strip.plan.clocks_hz, key=lambda hz: abs(hz - real_hz))
    detail = f"{who} {real_hz / 1e6:.2f} MHz; the plan needs {planned_hz / 1e6:.2f} MHz."
    stretch = planned_hz / real_hz
    if stretch > 1 + TOLERANCE:
        cause, fix = strip.explain_slow_bus(stretch)
        return Finding("clock", False, f"{detail}\nSo {cause}", fix)
    if stretch < 1 - TOLERANCE:
        fix = "Check board and parent_hz in the config, and core_freq in config.txt."
        return Finding("clock", False, f"{detail} The pulses are too short.", fix)
    return Finding("clock", True, detail)


def _on_the_bus(strip: StripSetup, machine: Machine) -> float:
    with closing(SpiBus(str(machine.path(strip.config.device)))) as bus:
        bus.open()
        bus.set_clock(strip.plan.spi_hz)
        return measure_hz(partial(write_to, bus, strip.config.invert), machine.bufsiz() or DEFAULT_BUFSIZ)


def _through_the_daemon(strip: StripSetup, socket: str | None, barred: LeddError) -> float:
    try:
        connection = Connection(socket)
    except LeddError as error:
        raise (barred if error.code == "no_daemon" else error) from None
    with closing(connection):
        status = cast(Status, connection.request({"op": "status"}))
        for name, running in status["strips"].items():
            if running["device"] == strip.config.device:
                if running["plan"]["spi_hz"] != strip.plan.spi_hz:
                    raise LeddError(
                        "stale", "The daemon runs other settings than this file. Run `ledd reload`."
                    )
                return float(connection.request({"op": "clock", "target": name})["clock_hz"])
    raise barred
