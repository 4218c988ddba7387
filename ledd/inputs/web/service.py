"""The HTTP listener: capped in connections, and in how long one may sit idle."""

import asyncio
import logging
import socket
from pathlib import Path
from typing import cast

from aiohttp import web
from aiohttp.http import HttpProcessingError

from ledd.config.remote import WebConfig
from ledd.control.dispatch import Control
from ledd.inputs.accept import Acceptor, Connection
from ledd.inputs.bind import bind
from ledd.inputs.web.routes import Routes, read_page
from ledd.protocol.status import WebStatus

log = logging.getLogger(__name__)

MAX_CONNECTIONS = 64
IDLE_S = 15
_FULL = b"HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
# aiohttp logs a traceback for each malformed request, which would let anyone fill the journal.
_SILENT = logging.Logger("aiohttp", logging.CRITICAL)


class _HttpConnection(Connection):
    """Passes everything on to aiohttp's protocol."""

    def __init__(self, acceptor: Acceptor, handler: asyncio.Protocol) -> None:
        super().__init__(acceptor)
        self._handler = handler
        self._timer: asyncio.Handle | None = None

    def allow(self, seconds: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        if seconds:
            self._timer = asyncio.get_running_loop().call_later(seconds, self.transport.abort)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.allow(IDLE_S)
        self._handler.connection_made(transport)

    def received(self, data: memoryview) -> None:
        self._handler.data_received(bytes(data))

    def pause_writing(self) -> None:
        self._handler.pause_writing()

    def resume_writing(self) -> None:
        self._handler.resume_writing()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self.allow(None)
        self._handler.connection_lost(exc)


def read_files(config: WebConfig) -> dict[str, bytes]:
    return read_page()


class Service:
    """The HTTP server."""

    def __init__(
        self, control: Control, config: WebConfig, token: str | None, page: dict[str, bytes]
    ) -> None:
        self._url = config.url(socket.gethostname())
        self._token_file = config.token_file and str(Path(config.token_file).absolute())
        self._routes = Routes(control, config, token, page)
        server = web.Server(self._handle, logger=_SILENT, access_log=None, auto_decompress=False)
        listener = bind(config.listen, socket.SOCK_STREAM, "[web]")
        self._acceptor = Acceptor(
            listener, lambda owner, _: _HttpConnection(owner, server()), MAX_CONNECTIONS, _FULL
        )
        if token and len(token) < 16:
            log.warning(
                "the token in %s is short enough to guess. Use 16 characters or more.", config.token_file
            )
        log.info("the page is at %s", self._url)

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        transport = request.transport
        if transport is None or transport.is_closing():
            raise ConnectionResetError
        connection = cast(_HttpConnection, transport.get_protocol())
        connection.allow(None if request.path == "/api/socket" else IDLE_S)  # a WebSocket has its heartbeat
        try:
            return await self._routes.handle(request, transport)
        except (web.HTTPException, web.RequestPayloadError, ConnectionError, HttpProcessingError):
            raise
        except Exception:
            log.exception("a web request failed")
            raise
        finally:
            if not transport.is_closing():
                connection.allow(IDLE_S)

    def report(self) -> WebStatus:
        return {
            "url": self._url,
            "token_file": self._token_file,
            "connections": len(self._acceptor.connections),
        }

    def close_for_reload(self, successor: object) -> None:
        self.close()

    def close(self) -> None:
        self._acceptor.close()
