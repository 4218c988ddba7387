"""The Unix socket's listener."""

import asyncio
import socket
import struct
from contextlib import suppress
from functools import partial

from ledd.base.errors import LeddError
from ledd.control.dispatch import Control
from ledd.control.requests import reply_to
from ledd.inputs.accept import Acceptor, Connection
from ledd.inputs.socket.session import Session
from ledd.protocol.messages import MAX_PAYLOAD_BYTES, encode

MAX_CLIENTS = 256


class _Stream:
    """Replies that must wait are kept as one run of bytes: the transport would spend far more on each."""

    def __init__(self, transport: asyncio.Transport) -> None:
        transport.set_write_buffer_limits(high=0)
        self._transport = transport
        self._backlog = bytearray()
        self.pause_reading = transport.pause_reading
        self.resume_reading = transport.resume_reading
        self.is_closing = transport.is_closing
        self.abort = transport.abort

    def write(self, data: bytes) -> None:
        if self.get_write_buffer_size():
            self._backlog += data
        else:
            self._transport.write(data)

    def get_write_buffer_size(self) -> int:
        return len(self._backlog) + self._transport.get_write_buffer_size()

    def flush(self) -> None:
        backlog, self._backlog = self._backlog, bytearray()
        if backlog and not self.is_closing():
            self._transport.write(backlog)

    def close(self) -> None:
        self.flush()
        self._transport.close()


class _Client(Connection):
    def __init__(self, control: Control, acceptor: Acceptor, peer: socket.socket) -> None:
        super().__init__(acceptor)
        self._control = control
        self._peer = peer
        self._pid = struct.unpack("3i", peer.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12))[0]

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self._stream = _Stream(self.transport)
        self._session = Session(self._control, self._stream, f"socket pid {self._pid}")

    def received(self, data: memoryview) -> None:
        self._session.receive(data)

    def eof_received(self) -> bool:
        self._session.end()
        return True

    def resume_writing(self) -> None:
        self._stream.flush()
        self._session.drained()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        if exc:
            # A reply to a client that has left fails while its last frames may still wait in the kernel.
            with suppress(OSError):
                self._session.receive(self._peer.recv(MAX_PAYLOAD_BYTES))
        self._session.lost()


def serve_socket(listener: socket.socket, control: Control) -> Acceptor:
    full = LeddError("too_many_clients", f"the daemon has {MAX_CLIENTS} clients already. Close some.")
    return Acceptor(listener, partial(_Client, control), MAX_CLIENTS, encode(reply_to({}, full)))
