"""Split the socket's byte stream into messages: a line of JSON, then `size` raw bytes. No I/O.

The same bytes give the same messages however they are split. The buffer for unfinished input is capped.
"""

import json
import math
from typing import Any, NamedTuple

from ledd.base.errors import LeddError, quote
from ledd.protocol.messages import MAX_LINE_BYTES, MAX_PAYLOAD_BYTES

MAX_REMEMBERED_BYTES = 400


class Message(NamedTuple):
    header: dict[str, Any]
    """Equal lines may share one, so it must not be changed."""
    payload: bytes = b""


class StreamError(LeddError):
    """The stream cannot be followed any further."""

    def __init__(self, code: str, message: str, header: dict[str, Any] | None = None) -> None:
        super().__init__(code, message)
        self.header = header or {}


def _finite(text: str) -> float | str:
    # NaN is not JSON, but Python sends it. As text it is refused by key, and is never echoed as a number.
    return value if math.isfinite(value := float(text)) else text


_decode = json.JSONDecoder(parse_float=_finite, parse_constant=_finite).decode


def parse_header(line: bytes | bytearray) -> dict[str, Any]:
    try:
        header = _decode(line.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        header = None
    if not isinstance(header, dict):
        raise StreamError(
            "bad_json",
            f'a request is one line of JSON, such as {{"op": "status"}}, not {quote(bytes(line[:80]))}. '
            "After a frame, check that size matches the bytes sent.",
        )
    return header


class Parser:
    """Takes bytes and returns whole messages."""

    def __init__(self, keep_bytes: int = MAX_PAYLOAD_BYTES) -> None:
        self.keep_bytes = keep_bytes
        """A longer payload fits no target. It is passed over, and its message comes without it."""
        self._buffer = bytearray()
        self._searched = 0
        self._header: dict[str, Any] | None = None
        self._skip = self._take = 0
        self._last: tuple[bytearray, dict[str, Any]] = (bytearray(), {})

    def feed(self, data: bytes | memoryview) -> None:
        self._buffer += data

    def end(self) -> None:
        """Note the end of the stream, where a last line needs no line end."""
        if self._header is None and self._buffer and b"\n" not in self._buffer:
            self._buffer += b"\n"

    @property
    def unfinished(self) -> dict[str, Any] | None:
        """The header whose payload has not all come."""
        return self._header

    def next(self) -> Message | None:
        """Return the next whole message, if there is one. Raises StreamError."""
        while self._header is None:
            line = self._line() if self._buffer else None
            if line is None:
                return None
            if line.strip():
                self._begin(self._parse(line))
        if self._skip:
            skipped = min(self._skip, len(self._buffer))
            del self._buffer[:skipped]
            self._skip -= skipped
        if self._skip or len(self._buffer) < self._take:
            return None
        message = Message(self._header, bytes(self._buffer[: self._take]))
        del self._buffer[: self._take]
        self._header = None
        return message

    def _line(self) -> bytearray | None:
        end = self._buffer.find(b"\n", self._searched)
        if (len(self._buffer) if end < 0 else end) > MAX_LINE_BYTES:
            raise StreamError(
                "too_large", "a request line is over 64 KiB. Send pixels after the line, with size."
            )
        if end < 0:
            self._searched = len(self._buffer)
            return None
        line, self._searched = self._buffer[:end], 0
        del self._buffer[: end + 1]
        return line

    def _parse(self, line: bytearray) -> dict[str, Any]:
        """A stream often sends the same line before each frame, and that is decoded only once."""
        if line == self._last[0]:
            return self._last[1]
        header = parse_header(line)
        if len(line) <= MAX_REMEMBERED_BYTES:
            self._last = line, header
        return header

    def _begin(self, header: dict[str, Any]) -> None:
        size = header.get("size", 0)
        if type(size) is not int or size < 0:
            problem = f"size must be the number of bytes after the line, not {quote(size)}."
            raise StreamError("bad_size", problem, header)
        if size > MAX_PAYLOAD_BYTES:
            raise StreamError("too_large", f"size is {quote(size)}, over the limit of 1 MiB.", header)
        self._header = header
        self._skip, self._take = (size, 0) if size > self.keep_bytes else (0, size)
