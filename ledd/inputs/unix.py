"""The Unix socket's listener."""

import asyncio
import socket
import struct
from contextlib import suppress
from functools import partial

from ledd.control.dispatch import Control
from ledd.control.requests import reply_to
from ledd.control.session import Session
from ledd.errors import LeddError
from ledd.inputs.accept import Acceptor, Connection
from ledd.protocol import MAX_PAYLOAD_BYTES, encode

MAX_CLIENTS = 256


class _Client(Connection):
    def __init__(self, control: Control, acceptor: Acceptor, peer: socket.socket) -> None:
        super().__init__(acceptor)
        self._control = control
        self._peer = peer
        self._pid = struct.unpack("3i", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.transport.set_write_buffer_limits(high=0)
        self._session = Session(self._control, self.transport, f"socket pid {self._pid}")

    def received(self, data: memoryview) -> None:
        self._session.receive(data)

    def eof_received(self) -> bool:
        self._session.end()
        return True

    def resume_writing(self) -> None:
        self._session.drained()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if exc:
            # A reply to a client that has left fails while its last frames may still wait in the kernel.
            with suppress(OSError):
                self._session.receive(self._peer.recv(MAX_PAYLOAD_BYTES))
        self._session.lost()


def serve(listener: socket.socket, control: Control) -> Acceptor:
    full = LeddError("too_many_clients", f"the daemon has {MAX_CLIENTS} clients already. Close some.")
    return Acceptor(listener, partial(_Client, control), MAX_CLIENTS, encode(reply_to({}, full)))
