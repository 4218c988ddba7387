"""Wires the parts together and runs them until a signal comes."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import Callable, Coroutine, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

import uvloop

from ledd import preflight
from ledd.config.schema import SIM
from ledd.config.setup import Setup
from ledd.control.dispatch import Control
from ledd.errors import LeddError
from ledd.extras import Extra
from ledd.host import systemd
from ledd.host.machine import Machine
from ledd.inputs import socket_file, unix
from ledd.inputs.network.inputs import Inputs
from ledd.output import blackout
from ledd.output.blackout import Blackout
from ledd.output.switch import close_buses, open_new_buses
from ledd.output.transmitter import darkener
from ledd.stage import Stage
from ledd.state.keeper import Keeper

log = logging.getLogger(__name__)
T = TypeVar("T")

# A writer needs the GIL between two writes. By default a busy loop could keep it waiting for 5 ms.
SWITCH_INTERVAL_S = 0.0001


class Daemon:
    """Owns every part of a running ledd, and moves them from one config to the next."""

    def __init__(self, load: Callable[[], Setup], stack: ExitStack) -> None:
        setup, self._load = load(), load
        self._socket = setup.socket
        self._reload_error: str | None = None
        _raise_first(preflight.file_faults(setup))
        listener = systemd.activated_socket()
        if listener is None:
            path = Path(setup.socket) if setup.socket else socket_file.default_path()
            listener = stack.enter_context(socket_file.claim(path))
        elif setup.socket not in (None, listener.getsockname()):
            log.warning("socket in the config is ignored: ledd.socket says where the service listens")
        self.address = listener.getsockname()
        self.stage = Stage(setup)
        stack.callback(self.stage.close)
        self.control = Control(self.stage, self)
        self._keeper = Keeper(self.stage, self.control.lights)
        self.control.lights.on_change = self._keeper.changed
        self._inputs = Inputs(self.stage)
        self._web, self._mqtt = Extra("web", self.control), Extra("mqtt", self.control)
        for part in (self._keeper, self._inputs, self._web, self._mqtt):
            stack.callback(part.close)
        self._inputs.configure(setup.inputs)
        self._web.switch_to(self._web.prepare(setup.web))
        self._mqtt.switch_to(self._mqtt.prepare(setup.mqtt))
        stack.callback(unix.serve(listener, self.control).close)
        self._announce(setup.notes)

    def reload(self) -> list[str]:
        """Take up the config file again, and return its warnings. After a LeddError the old one goes on."""
        try:
            with systemd.patient_watchdog():
                setup = self._load()
                self._switch_to(setup)
        except (LeddError, OSError) as error:  # a shortage of descriptors can strike at any step
            self._reload_error = str(error)
            log.error("reload refused, so the old config goes on: %s", error)
            raise LeddError("bad_config", f"{error}\nThe old config goes on.") from None
        self._reload_error = None
        moved = ["socket has changed, which takes a restart."] if setup.socket != self._socket else []
        self._announce(notes := [*setup.notes, *moved])
        log.info("reloaded")
        return notes

    def _switch_to(self, setup: Setup) -> None:
        """Apply a set-up, or roll back and raise LeddError.

        All that can be tried without harm is tried first, since a rollback cannot bring dropped clients back.
        """
        old = self.stage.setup
        _raise_first(chain(preflight.file_faults(setup), preflight.port_faults(setup, old)))
        extras = [(self._web, self._web.prepare(setup.web)), (self._mqtt, self._mqtt.prepare(setup.mqtt))]
        buses = open_new_buses(self.stage.outlets, setup)
        with ExitStack() as undo:
            undo.callback(close_buses, buses)
            undo.callback(self._inputs.configure, old.inputs)
            self._inputs.configure(setup.inputs)
            for extra, settings in extras:
                undo.callback(extra.switch_to, extra.settings)
                extra.switch_to(settings)
            undo.pop_all()
        self._keeper.flush()
        self.stage.configure(setup, buses)
        self.control.lights.forget_removed()
        self._keeper.configure()

    def _announce(self, notes: list[str]) -> None:
        """Finish taking up the running config, and log it."""
        setup = self.stage.setup
        self._inputs.settle()
        self._keeper.changed()
        for each in setup.inputs:
            log.info("%s: %s input on %s", each.target, each.config.protocol, each.listen)
        for note in notes:
            log.warning("%s", note)
        for strip in setup.strips.values():
            log.info("%s: %s", strip.name, strip.summary(), extra={"LEDD_STRIP": strip.name})
        self.record_blackout()

    def record_blackout(self) -> None:
        """Leave what `ledd blank` needs, in case this process dies."""
        if path := blackout.record_path():
            blackouts = (
                Blackout(strip.config.device, darkener(strip, output.longest_encoder), bool(strip.unpinned))
                for output in self.stage.outlets.values()
                if (strip := output.setup).config.device != SIM and strip.config.on_exit == "off"
            )
            try:
                blackout.record(path, blackouts)
            except OSError as error:
                log.warning("cannot write %s (%s): a crash would leave the strips lit", path, error.strerror)

    def report(self) -> dict[str, Any]:
        extras = {each.name: each.service and each.service.report() for each in (self._web, self._mqtt)}
        return {
            "config": self.stage.setup.file,
            "reload_error": self._reload_error,
            "under_voltage": Machine().under_voltage(),
            "inputs": self._inputs.report(),
        } | extras

    def status_line(self) -> str:
        parts = []
        for name, outlet in self.stage.outlets.items():
            health, problem = outlet.health()
            parts.append(f"{name}: {outlet.setup.count} LEDs, {health}" + (f": {problem}" if problem else ""))
        if self._reload_error:
            parts.append(f"reload refused: {self._reload_error}")
        return "; ".join(parts)

    def alive(self) -> bool:
        return all(outlet.writer.alive for outlet in self.stage.outlets.values())


def _raise_first(faults: Iterable[LeddError]) -> None:
    for fault in faults:
        raise fault


@contextmanager
def running(load: Callable[[], Setup]) -> Iterator[Daemon]:
    with ExitStack() as stack:
        yield Daemon(load, stack)


def run_loop(main: Coroutine[Any, Any, T]) -> T:
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
        return runner.run(main)


def stop_signal() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


async def serve(load: Callable[[], Setup]) -> None:
    stop = stop_signal()
    with running(load) as daemon:

        def hang_up() -> None:
            with suppress(LeddError):  # it is logged
                if not stop.is_set():
                    daemon.reload()

        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hang_up)
        # What start-up made lives for good; sparing the collector from it keeps its pauses short.
        gc.collect()
        gc.freeze()
        notifier = systemd.Notifier(daemon.status_line, daemon.alive)
        log.info("listening on %s", daemon.address)
        await stop.wait()
        notifier.close()
