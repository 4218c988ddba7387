"""Accept connections on a listening socket, up to a cap, and outlast a shortage of descriptors."""

import asyncio
import logging
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, cast

from ledd.base.throttle import Throttle

log = logging.getLogger(__name__)

READ_BYTES = 32 << 10
PAUSE_S = 0.1


class Connection(asyncio.BufferedProtocol):
    """A stream that is read in small pieces, so that one fast sender cannot fill the daemon's memory."""

    transport: asyncio.Transport

    def __init__(self, acceptor: "Acceptor") -> None:
        self._acceptor = acceptor

    def received(self, data: memoryview) -> None:
        """Take `data`, which is valid only during the call."""
        raise NotImplementedError

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._acceptor.scratch

    def buffer_updated(self, nbytes: int) -> None:
        self.received(self._acceptor.scratch[:nbytes])

    def connection_lost(self, exc: Exception | None) -> None:
        self._acceptor.connections.discard(self)


class Acceptor:
    """Accepts connections for one listening socket, and turns away those past its cap."""

    def __init__(
        self,
        listener: socket.socket,
        admit: Callable[["Acceptor", socket.socket], Connection | None],
        most: int,
        refusal: bytes = b"",
    ) -> None:
        self.connections: set[Connection] = set()
        self.scratch = memoryview(bytearray(READ_BYTES))
        self._listener = listener
        self._admit = admit
        self._most = most
        self._refusal = refusal
        self._loop = asyncio.get_running_loop()
        self._starting: set[asyncio.Task[Any]] = set()
        self._logs = Throttle(60)
        listener.setblocking(False)
        self._listen()

    def _listen(self) -> None:
        if self._listener.fileno() >= 0:
            self._loop.add_reader(self._listener.fileno(), self._accept)

    def _accept(self) -> None:
        try:
            peer, _ = self._listener.accept()
        except (BlockingIOError, ConnectionAbortedError):
            return
        except OSError as error:
            self._warn(f"cannot accept a client: {error.strerror}")
            self._loop.remove_reader(self._listener.fileno())
            self._loop.call_later(PAUSE_S, self._listen)
            return
        peer.setblocking(False)
        if len(self.connections) >= self._most:
            self._warn(f"turning clients away: {self._most} are connected")
            with peer, suppress(OSError):
                peer.send(self._refusal)
        elif connection := self._admit(self, peer):
            self.connections.add(connection)
            task = self._loop.create_task(self._loop.connect_accepted_socket(lambda: connection, peer))
            self._starting.add(task)
            task.add_done_callback(partial(self._started, connection, peer))
        else:
            peer.close()

    def _started(self, connection: Connection, peer: socket.socket, task: asyncio.Task[Any]) -> None:
        self._starting.discard(task)
        if task.cancelled() or task.exception():
            self.connections.discard(connection)
            peer.close()

    def _warn(self, message: str) -> None:
        if self._logs.allows(message, time.monotonic()):
            log.warning("%s", message)

    def close(self) -> None:
        self._loop.remove_reader(self._listener.fileno())
        self._listener.close()
        for connection in list(self.connections):
            if hasattr(connection, "transport"):
                connection.transport.close()
