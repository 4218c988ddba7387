"""The listener for WLED's JSON API. A port that it cannot have is reported, and harms nothing else."""

import errno
import logging
import socket

from ledd.config.remote import WledConfig
from ledd.control.dispatch import Control
from ledd.host.machine import Machine
from ledd.inputs.bind import BindError, bind
from ledd.inputs.inherited import InheritedSocket
from ledd.inputs.web.server import Server
from ledd.inputs.wled.api import Api
from ledd.inputs.wled.device import presets_of
from ledd.inputs.wled.routes import Routes
from ledd.protocol.status import WledStatus

log = logging.getLogger(__name__)


def read_files(config: WledConfig) -> str:
    return config.identity(Machine().identity())


class Service:
    """The HTTP server, on the socket from systemd if that has its port."""

    def __init__(
        self, control: Control, config: WledConfig, secret: None, mac: str, inherited: InheritedSocket | None
    ) -> None:
        self._control, self._config, self._mac = control, config, mac
        self._inherited = inherited if inherited and inherited.port == config.listen.port else None
        self._api = Api(control)
        self._routes = Routes(control, self._api, config, mac)
        self._server: Server | None = None
        self._problem: str | None = None
        self.listen()
        control.renderer.on_change.add(self._routes.changed)

    def listen(self) -> None:
        """Open the port, unless it is open."""
        if self._server:
            return
        address = self._config.listen
        try:
            listener = (
                self._inherited.take() if self._inherited else bind(address, socket.SOCK_STREAM, "[wled]")
            )
        except BindError as error:
            problem = error.message
            if error.errno == errno.EACCES:
                problem = f"systemd has not given ledd port {address.port}. `ledd doctor` says what to do."
            if problem != self._problem:
                log.warning("wled: %s", problem)
            self._problem = problem
        else:
            self._server, self._problem = Server(listener, self._routes.handle, ("/ws", "/ws/")), None
            log.info("WLED's API is on %s, without a password", address)

    def report(self) -> WledStatus:
        scenes = self._control.scenes
        presets = presets_of(scenes.saved, scenes.numbers(), self._control.renderer.setup.playlists)
        return {
            "listen": str(self._config.listen),
            "mac": self._mac,
            "problem": self._problem,
            "connections": self._server.connections if self._server else 0,
            "segments": [segment.name for segment in self._api.segments()],
            "presets": {str(number): name for number, name in presets.items()},
            "ignored": dict(self._api.ignored),
            "advice": self._api.advice,
        }

    def close_for_reload(self, successor: object) -> None:
        self.close()

    def close(self) -> None:
        self._control.renderer.on_change.discard(self._routes.changed)
        self._routes.close()
        self._api.close()
        if self._server:
            self._server.close()
        if self._inherited:
            self._inherited.give_back()
