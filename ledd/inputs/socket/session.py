"""One client's conversation in the socket protocol, over any stream."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from ledd.base.errors import LeddError
from ledd.control.dispatch import Control
from ledd.control.requests import always_answered, encode_reply, waits_for_disk
from ledd.inputs.socket.status_watcher import StatusWatcher
from ledd.inputs.socket.stream import Stream
from ledd.inputs.socket.watcher import Watcher
from ledd.protocol.framing import Message, Parser, StreamError

log = logging.getLogger(__name__)

REQUESTS_PER_TURN = 8
TURN_S = 0.005
MAX_AWAITED_REPLIES = 64
MAX_UNREAD_BYTES = 64 << 10
UNREAD_TIMEOUT_S = 5
_SEE_THE_SCENES = ("scene", "status", "reload")


class Session:
    """Reads one client's requests and writes its replies, in turns, and with a cap on what waits."""

    def __init__(self, control: Control, stream: Stream, source: str) -> None:
        self.source = source
        self._control = control
        self._stream = stream
        self._parser = Parser()
        self._watcher = Watcher(control.renderer, stream)
        self._status_watcher = StatusWatcher(control, stream)
        self._loop = asyncio.get_running_loop()
        self._awaited = 0
        self._on_disk: str | None = None
        """The op of this client's request that waits for the disk."""
        self._deferred: Message | None = None
        """The next request, if it must wait for the result of the one in `_on_disk`."""
        self._drop_timer: asyncio.Handle | None = None
        self._undo: dict[str, Callable[[], None]] = {}
        self._paused = self._scheduled = self._ended = self._gone = False

    def receive(self, data: bytes | memoryview) -> None:
        self._parser.feed(data)
        if not self._scheduled:
            self._work()

    def end(self) -> None:
        """Note the end of the client's stream. It still gets its replies."""
        self._ended = True
        self._schedule()

    def lost(self) -> None:
        """Note that the client is gone. What it sent is still carried out."""
        self._gone = True
        self._watcher.close()
        self._status_watcher.close()
        self.end()

    def drained(self) -> None:
        """Note that the client has taken what was written."""
        if self._drop_timer:
            self._drop_timer.cancel()
            self._drop_timer = None
            self._schedule()
        self._watcher.catch_up()

    def watch(self, target: str, fps: float, colors: str) -> None:
        if not self._gone:
            self._watcher.add(target, fps, colors)

    def watch_status(self) -> None:
        if not self._gone:
            self._status_watcher.start()

    def on_leave(self, key: str, undo: Callable[[], None]) -> None:
        self._undo[key] = undo

    def _schedule(self) -> None:
        if not self._scheduled:
            self._scheduled = True
            self._loop.call_soon(self._work)

    def _work(self) -> None:
        """Take a few requests and give way, so that no client can stall another."""
        self._scheduled = False
        self._parser.keep_bytes = self._control.renderer.setup.largest_payload
        turn_ends = time.monotonic() + TURN_S
        for _ in range(REQUESTS_PER_TURN):
            if self._awaited >= MAX_AWAITED_REPLIES or self._behind_disk() or self._backed_up():
                break
            try:
                message = self._next()
            except StreamError as error:
                self._write(encode_reply(error.header.get("id"), error))
                self._parser, self._ended = Parser(), True
                if self._on_disk:
                    break
                self._finish()
                return
            if message is None:
                self._wait_for_input()
                return
            if self._on_disk and message.header.get("op") in _SEE_THE_SCENES:
                self._deferred = message
                break
            self._execute(message)
            if time.monotonic() > turn_ends:
                self._schedule()
                break
        else:
            self._schedule()
        self._pause(True)

    def _behind_disk(self) -> bool:
        """Return whether the next request must wait. After a reload, any may need the new config."""
        return self._on_disk == "reload" or bool(self._on_disk and self._deferred)

    def _backed_up(self) -> bool:
        """Return whether the client has left too much unread. If that lasts, it is dropped."""
        if self._stream.is_closing() or self._stream.get_write_buffer_size() <= MAX_UNREAD_BYTES:
            return False
        self._wait_for_reader()
        return True

    def _wait_for_reader(self) -> None:
        self._drop_timer = self._drop_timer or self._loop.call_later(UNREAD_TIMEOUT_S, self._stream.abort)

    def _next(self) -> Message | None:
        message, self._deferred = self._deferred or self._parser.next(), None
        if message or not self._ended:
            return message
        self._parser.end()
        message = self._parser.next()
        if header := self._parser.unfinished:
            raise StreamError("bad_size", f"the stream ended before all {header['size']} bytes came.", header)
        return message

    def _wait_for_input(self) -> None:
        if not self._ended:
            self._pause(False)
        elif not (self._awaited or self._on_disk):
            self._finish()

    def _finish(self) -> None:
        while self._undo:
            self._undo.popitem()[1]()
        self._stream.close()
        if not self._gone and self._stream.get_write_buffer_size():
            self._wait_for_reader()

    def _pause(self, paused: bool) -> None:
        if paused != self._paused and not self._stream.is_closing():
            self._paused = paused
            (self._stream.pause_reading if paused else self._stream.resume_reading)()

    def _execute(self, message: Message) -> None:
        header, request_id = message.header, message.header.get("id")
        wanted = not self._gone and (request_id is not None or always_answered(header))
        reply = partial(self._reply, request_id) if wanted else None
        if on_disk := waits_for_disk(header):
            reply = partial(self._disk_replied, request_id, wanted)
        self._awaited += wanted
        try:
            self._control.execute(header, message.payload, self, reply)
            if on_disk:
                self._on_disk = header["op"]
        except LeddError as error:
            self._awaited -= wanted
            self._write(encode_reply(request_id, error))
        except Exception:
            log.exception("a request failed")
            self._stream.abort()

    def _reply(self, request_id: Any, result: dict[str, Any] | LeddError) -> None:
        self._awaited -= 1
        self._write(encode_reply(request_id, result))
        if self._paused or self._ended:
            self._schedule()

    def _disk_replied(self, request_id: Any, wanted: bool, result: dict[str, Any] | LeddError) -> None:
        self._on_disk = None
        self._awaited -= wanted
        if wanted or isinstance(result, LeddError):  # a refusal needs no id
            self._write(encode_reply(request_id, result))
        self._schedule()

    def _write(self, data: bytes) -> None:
        if not self._stream.is_closing():
            self._stream.write(data)
