"""The socket protocol over a WebSocket: a text message is a request, and a binary one is raw stream."""

import asyncio
from collections import deque
from contextlib import suppress

from aiohttp import WSMsgType, web

from ledd.control.dispatch import Control
from ledd.inputs.socket.session import Session


class _Stream:
    """What a session needs of a transport."""

    def __init__(self, socket: web.WebSocketResponse, transport: asyncio.Transport) -> None:
        self.readable = asyncio.Event()
        self.readable.set()
        self._socket = socket
        self._transport = transport
        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._news = asyncio.Event()
        self._closing = False

    def write(self, data: bytes) -> None:
        self._queue.append(data)
        self._queued_bytes += len(data)
        self._news.set()

    def get_write_buffer_size(self) -> int:
        return self._queued_bytes

    def pause_reading(self) -> None:
        self.readable.clear()

    def resume_reading(self) -> None:
        self.readable.set()

    def is_closing(self) -> bool:
        return self._closing

    def close(self) -> None:
        self._closing = True
        self._news.set()
        self.readable.set()

    def abort(self) -> None:
        self.close()
        self._transport.abort()

    async def pump(self, session: Session) -> None:
        with suppress(ConnectionError):
            while self._queue or not self._closing:
                await self._news.wait()
                self._news.clear()
                while self._queue:
                    await self._socket.send_bytes(self._queue[0])
                    self._queued_bytes -= len(self._queue.popleft())
                session.drained()
            await self._socket.close()
        self.close()


async def run_session(
    socket: web.WebSocketResponse, transport: asyncio.Transport, control: Control, source: str
) -> None:
    stream = _Stream(socket, transport)
    session = Session(control, stream, source)
    pump = asyncio.create_task(stream.pump(session))
    try:
        async for message in socket:
            if stream.is_closing() or message.type not in (WSMsgType.TEXT, WSMsgType.BINARY):
                break
            session.receive(message.data.encode() + b"\n" if message.type == WSMsgType.TEXT else message.data)
            await stream.readable.wait()
            await asyncio.sleep(0)  # messages that are already buffered would not give way by themselves
    finally:
        stream.close()
        session.lost()
        pump.cancel()
