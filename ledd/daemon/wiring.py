"""Wire the daemon's parts together, and reload them."""

import asyncio
import gc
import logging
import socket
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ledd.base.errors import LeddError
from ledd.config.setup import Setup
from ledd.control.dispatch import Control, Reply
from ledd.control.renderer import Renderer
from ledd.daemon import preflight, systemd
from ledd.daemon.extras import OptionalService, Service, Settings, all_inputs, import_for
from ledd.host.machine import Machine
from ledd.inputs.inherited import InheritedSocket
from ledd.inputs.network.service import NetworkInputs
from ledd.inputs.socket.listener import serve_socket
from ledd.inputs.socket.path import claim_socket, default_path
from ledd.protocol.status import DaemonFacts
from ledd.state.disk import Disk, Job, off_loop
from ledd.state.store import StateStore

if TYPE_CHECKING:
    from ledd.inputs.mqtt.service import Service as MqttService
    from ledd.inputs.web.service import Service as WebService
    from ledd.inputs.wled.service import Service as WledService

log = logging.getLogger(__name__)


class _Loaded(NamedTuple):
    """A config, with all that it needs from the disk."""

    setup: Setup
    web: Settings | None
    wled: Settings | None
    mqtt: Settings | None


class Daemon:
    """Owns every part of a running ledd, and moves them from one config to the next."""

    def __init__(self, load: Callable[[], Setup], stack: ExitStack) -> None:
        setup, self._load = load(), load
        self._socket = setup.socket
        self._reload_error: str | None = None
        self._next_reload: list[Reply] = []
        """Who waits for the reload that has not begun. One reading of the file serves them all."""
        _raise_first(preflight.file_faults(setup))
        listener, for_wled = systemd.activated_sockets()
        if listener is None:
            path = Path(setup.socket) if setup.socket else default_path()
            listener = stack.enter_context(claim_socket(path))
        elif setup.socket not in (None, listener.getsockname()):
            log.warning("socket in the config is ignored: ledd.socket says where the service listens")
        self.address = listener.getsockname()
        _raise_first(preflight.port_faults(setup))  # or each restart by systemd would light the strips
        self.renderer = Renderer(setup)
        stack.callback(self.renderer.close)
        self.control = Control(self.renderer, self)
        self._disk = Disk()
        self._store = StateStore(self.control, self._disk)
        self._inputs = NetworkInputs(self.renderer)
        self._web: OptionalService[WebService] = OptionalService("web", "web", self.control)
        self._inherited = stack.enter_context(closing(InheritedSocket(for_wled))) if for_wled else None
        self._wled: OptionalService[WledService] = OptionalService(
            "wled", "web", self.control, self._inherited
        )
        self._mqtt: OptionalService[MqttService] = OptionalService("mqtt", "mqtt", self.control)
        for part in (self._inputs, self._web, self._wled, self._mqtt):
            stack.callback(part.close)
        self._inputs.configure(all_inputs(setup))
        self._clients = stack.enter_context(ExitStack())
        stack.callback(self._store.close)  # the first to close, so that a save under way gets its reply
        self.ready: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        """Done once the extras run and clients are served. It raises what kept them from starting."""
        self._disk.add(self._finish_start(setup, listener))

    def _finish_start(self, setup: Setup, listener: socket.socket) -> Job[None]:
        """On a Pi Zero the extras take seconds to load, so the lights run meanwhile."""
        try:
            has_extras = setup.web or setup.wled or setup.mqtt
            loaded = (yield from off_loop(self._prepare, setup)) if has_extras else self._prepare(setup)
            if self._disk.closed:
                return
            for extra, settings in self._extras(loaded):
                extra.switch_to(settings)
            if self._inherited and not self._inherited.is_taken:
                self._inherited.give_back()
            self._clients.callback(serve_socket(listener, self.control).close)
            self._announce(setup.notes)
            self.ready.set_result(None)
        except Exception as error:
            if not self._disk.closed:  # after a stop, nobody waits for it
                self.ready.set_exception(error)

    def _prepare(self, setup: Setup) -> _Loaded:
        web = self._web.prepare(setup.web)
        wled = self._wled.prepare(setup.wled)
        mqtt = self._mqtt.prepare(setup.mqtt)
        return _Loaded(setup, web, wled, mqtt)

    def _extras(self, loaded: _Loaded) -> list[tuple[OptionalService[Service], Settings | None]]:
        return [(self._wled, loaded.wled), (self._web, loaded.web), (self._mqtt, loaded.mqtt)]

    def reload(self, reply: Reply) -> None:
        """Take up the config file again, and reply with its warnings. After a refusal the old one goes on."""
        if not self._next_reload:
            self._disk.add(self._reload())
        self._next_reload.append(reply)

    def _reload(self) -> Job[None]:
        replies, self._next_reload = self._next_reload, []
        result: dict[str, Any] | LeddError = LeddError(
            "bad_config", "the reload failed. See the daemon's log."
        )
        try:
            self._disk.check_open()
            with systemd.patient_watchdog():
                loaded = yield from off_loop(self._read_config)
                setup = loaded.setup
                moved = ["socket has changed, which takes a restart."] if setup.socket != self._socket else []
                notes = [*setup.notes, *moved]
                yield from self._store.reconfigure(setup, partial(self._switch_to, loaded, notes))
            gc.collect()  # what the old config built has cycles, and would pile up over several reloads
            log.info("reloaded")
            result = {"notes": notes}
        except (LeddError, OSError) as error:  # a shortage of descriptors can strike at any step
            result = self._refuse_reload(error)
        finally:
            for reply in replies:
                reply(result)

    def _refuse_reload(self, error: LeddError | OSError) -> LeddError:
        if isinstance(error, LeddError) and error.code == "stopping":
            return error
        self._reload_error = str(error)
        self.renderer.announce_change()
        log.error("reload refused, so the old config goes on: %s", error)
        return LeddError("bad_config", f"{error}\nThe old config goes on.")

    def _read_config(self) -> _Loaded:
        """Do the part of a reload that reads files. It runs on the disk's thread, and changes nothing."""
        setup = self._load()
        _raise_first(preflight.file_faults(setup))
        import_for(setup)
        return self._prepare(setup)

    def _switch_to(self, loaded: _Loaded, notes: list[str]) -> None:
        """Apply a set-up, or roll back and raise LeddError.

        All that can be tried without harm is tried first, since a rollback cannot bring dropped clients back.
        """
        self._disk.check_open()
        setup, old = loaded.setup, self.renderer.setup
        _raise_first(preflight.port_faults(setup, old))
        with ExitStack() as undo:
            devices = self.renderer.open_devices(setup, undo)
            undo.callback(self._inputs.configure, all_inputs(old))
            self._inputs.configure(all_inputs(setup))
            for extra, settings in self._extras(loaded):
                undo.callback(extra.switch_to, extra.settings)
                extra.switch_to(settings)
            undo.pop_all()
        self.renderer.configure(setup, devices)
        self.control.lights.configure()
        self.control.playlists.configure()
        if self._wled.service:
            self._wled.service.listen()
        self._reload_error = None
        self._announce(notes)

    def _announce(self, notes: list[str]) -> None:
        """Finish taking up the running config, and log it."""
        setup = self.renderer.setup
        self._inputs.settle()
        for each in all_inputs(setup):
            log.info("%s: %s input on %s", each.target, each.config.protocol, each.listen)
        for note in notes:
            log.warning("%s", note)
        for strip in setup.strips.values():
            log.info("%s: %s", strip.name, strip.summary(), extra={"LEDD_STRIP": strip.name})

    def report(self) -> DaemonFacts:
        web, wled, mqtt = self._web.service, self._wled.service, self._mqtt.service
        return {
            "config": self.renderer.setup.file,
            "reload_error": self._reload_error,
            "state_error": self._store.error,
            "under_voltage": Machine().under_voltage(),
            "inputs": self._inputs.report(self.control.lights.dimmed_to),
            "web": web.report() if web else None,
            "wled": wled.report() if wled else None,
            "mqtt": mqtt.report() if mqtt else None,
        }

    def status_line(self) -> str:
        parts = []
        for name, output in self.renderer.outputs.items():
            health, problem = output.health()
            parts.append(f"{name}: {output.setup.count} LEDs, {health}" + (f": {problem}" if problem else ""))
        if self._reload_error:
            parts.append(f"reload refused: {self._reload_error}")
        if self._store.error:
            parts.append(self._store.error)
        return "; ".join(parts)

    def alive(self) -> bool:
        return all(output.alive for output in self.renderer.outputs.values())


def _raise_first(faults: Iterable[LeddError]) -> None:
    for fault in faults:
        raise fault
