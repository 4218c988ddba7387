"""The page's listener."""

import logging
import socket
from pathlib import Path

from ledd.config.remote import WebConfig
from ledd.control.dispatch import Control
from ledd.inputs.bind import bind
from ledd.inputs.web.routes import Routes, read_page
from ledd.inputs.web.server import Server
from ledd.protocol.status import WebStatus

log = logging.getLogger(__name__)


def read_files(config: WebConfig) -> dict[str, bytes]:
    return read_page()


class Service:
    """The HTTP server."""

    def __init__(
        self, control: Control, config: WebConfig, token: str | None, page: dict[str, bytes]
    ) -> None:
        self._url = config.url(socket.gethostname())
        self._token_file = config.token_file and str(Path(config.token_file).absolute())
        routes = Routes(control, config, token, page)
        self._server = Server(
            bind(config.listen, socket.SOCK_STREAM, "[web]"), routes.handle, ("/api/socket",)
        )
        if token and len(token) < 16:
            log.warning(
                "the token in %s is short enough to guess. Use 16 characters or more.", config.token_file
            )
        log.info("the page is at %s", self._url)

    def report(self) -> WebStatus:
        return {
            "url": self._url,
            "token_file": self._token_file,
            "connections": self._server.connections,
        }

    def close_for_reload(self, successor: object) -> None:
        self.close()

    def close(self) -> None:
        self._server.close()
