"""The client's end of the socket: find the daemon, send messages, read messages. Standard library only."""

import json
import os
import select
import socket
from contextlib import ExitStack, suppress
from typing import Any

from ledd.base.errors import LeddError
from ledd.protocol.messages import encode, socket_paths


class Connection:
    """One connection to the daemon, for one request at a time."""

    def __init__(self, path: str | os.PathLike[str] | None, timeout_s: float | None = 10) -> None:
        self._open = ExitStack()
        paths = socket_paths(path)
        for self.path in paths:
            self._socket = socket.socket(socket.AF_UNIX)
            self._socket.settimeout(timeout_s)
            try:
                self._socket.connect(self.path)
                break
            except OSError as error:
                self._socket.close()
                if self.path == paths[-1]:
                    raise _unreachable(error, paths) from None
        self._file = self._open.enter_context(self._open.enter_context(self._socket).makefile("rb"))
        self._unconfirmed = False
        """Whether a request that wants no reply may yet be refused."""

    def request(self, header: dict[str, Any], payload: bytes = b"") -> dict[str, Any]:
        """Send a request and wait for its reply. Then raise the first refusal of what was posted before."""
        self.send(header | {"id": 1}, payload)  # only one request at a time awaits its reply
        refusal: dict[str, Any] = {}
        try:
            while (reply := self.receive()[0]).pop("id", None) is None and self._unconfirmed:
                refusal = refusal or reply
        except LeddError:
            check(refusal)  # the daemon may have said why it hung up
            raise
        self._unconfirmed = False
        check(reply).pop("ok")
        check(refusal)
        return reply

    def post(self, header: dict[str, Any], payload: bytes = b"") -> None:
        """Send a request that wants no reply. If any was refused by now, raise once for all so far."""
        refused, self._unconfirmed = self._wait(select.POLLIN, 0), True
        self.send(header, payload)
        if refused:
            self.request({"op": "status"})

    def send(self, header: dict[str, Any], payload: bytes = b"") -> None:
        if self._file.closed:
            raise LeddError("disconnected", "this client is closed. Make a new Client.")
        try:
            self._socket.sendall(encode(header, payload))
        except ConnectionError:
            # The daemon may have said why before it hung up; `receive` raises when there is no more.
            while True:
                check(self.receive()[0])
        except OSError as error:
            raise self._broken(error) from None

    def receive(self) -> tuple[dict[str, Any], bytes]:
        try:
            header = json.loads(self._file.readline())
            size = header.get("size", 0)
            payload = self._file.read(size)
            if len(payload) < size:
                raise EOFError
        except (OSError, ValueError, EOFError, AttributeError) as error:
            raise self._broken(error) from None
        return header, payload

    def _wait(self, event: int, timeout_s: float | None) -> bool:
        if self._socket.fileno() < 0:
            return False
        poll = select.poll()
        poll.register(self._socket, event)
        return bool(poll.poll(timeout_s and 1000 * timeout_s))

    def finish(self) -> None:
        """Send no more, and wait until the daemon has carried out the rest. Its replies stay to be read."""
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            self._wait(select.POLLHUP, self._socket.gettimeout())

    def confirm_and_close(self) -> None:
        """Close, and raise the first refusal of a posted request that has not been raised yet."""
        refusal: dict[str, Any] = {}
        if self._unconfirmed:
            with suppress(LeddError, OSError):
                self._socket.shutdown(socket.SHUT_WR)
                refusal = self.receive()[0]
        self.close()
        check(refusal)

    def wait_forever(self) -> None:
        self._socket.settimeout(None)

    def close(self) -> None:
        self._open.close()

    __del__ = close

    def _broken(self, error: Exception) -> LeddError:
        self.close()
        if isinstance(error, TimeoutError):
            return LeddError("timeout", f"the daemon on {self.path} did not answer in time. See its log.")
        return LeddError(
            "disconnected", f"the daemon on {self.path} closed the connection. See `journalctl -u ledd`."
        )


def check(reply: dict[str, Any]) -> dict[str, Any]:
    if reply.get("ok") is False:
        raise LeddError(reply["error"]["code"], reply["error"]["message"])
    return reply


def _unreachable(error: OSError, paths: list[str]) -> LeddError:
    if isinstance(error, PermissionError):
        return LeddError(
            "no_permission",
            f"no permission to use {paths[-1]}. Join the group ledd with `sudo usermod -aG ledd $USER`, "
            "then log in again.",
        )
    cause = "" if isinstance(error, FileNotFoundError) else f" ({error.strerror or error})"
    return LeddError(
        "no_daemon",
        f"no daemon is listening on {' or '.join(paths)}{cause}. Start one with `sudo systemctl start ledd` "
        "or `ledd run --config FILE`, or name its socket with --socket or LEDD_SOCKET.",
    )
