"""An HTTP listener: capped in connections, in how long one may sit idle, and in the size of a body."""

import asyncio
import logging
import socket
from collections.abc import Awaitable, Callable, Collection
from typing import cast

from aiohttp import web
from aiohttp.http import HttpProcessingError

from ledd.base.errors import LeddError
from ledd.inputs.accept import Acceptor, Connection

log = logging.getLogger(__name__)

Handler = Callable[[web.BaseRequest, asyncio.Transport], Awaitable[web.StreamResponse]]
MAX_BODY_BYTES = 256 << 10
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


async def read_body(request: web.BaseRequest) -> bytes:
    too_large = LeddError("too_large", f"a body is at most {MAX_BODY_BYTES >> 10} KiB.")
    if (request.content_length or 0) > MAX_BODY_BYTES:
        raise too_large
    try:
        return await request.clone(client_max_size=MAX_BODY_BYTES).read()
    except web.HTTPRequestEntityTooLarge:
        raise too_large from None


class Server:
    """Passes each request on one listening socket to `handler`."""

    def __init__(self, listener: socket.socket, handler: Handler, websocket_paths: Collection[str]) -> None:
        self._handler = handler
        self._websocket_paths = websocket_paths
        server = web.Server(self._handle, logger=_SILENT, access_log=None, auto_decompress=False)
        self._acceptor = Acceptor(
            listener, lambda owner, _: _HttpConnection(owner, server()), MAX_CONNECTIONS, _FULL
        )

    async def _handle(self, request: web.BaseRequest) -> web.StreamResponse:
        transport = request.transport
        if transport is None or transport.is_closing():
            raise ConnectionResetError
        connection = cast(_HttpConnection, transport.get_protocol())
        has_heartbeat = request.method == "GET" and request.path in self._websocket_paths
        connection.allow(None if has_heartbeat else IDLE_S)
        try:
            return await self._handler(request, transport)
        except (web.HTTPException, web.RequestPayloadError, ConnectionError, HttpProcessingError):
            raise
        except Exception:
            log.exception("a web request failed")
            raise
        finally:
            if not transport.is_closing():
                connection.allow(IDLE_S)

    @property
    def connections(self) -> int:
        return len(self._acceptor.connections)

    def close(self) -> None:
        self._acceptor.close()
