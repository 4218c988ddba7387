"""The client's end of the socket: find the daemon, send messages, read messages. Standard library only."""

import json
import os
import select
import socket
from typing import Any

from ledd.base.errors import LeddError
from ledd.protocol.messages import SYSTEM_SOCKET, encode, user_socket


class Connection:
    """One connection to the daemon, which matches replies to requests."""

    def __init__(self, path: str | os.PathLike[str] | None, timeout_s: float | None = 10) -> None:
        named = path or os.environ.get("LEDD_SOCKET")
        paths = [os.fspath(named)] if named else [user_socket(), SYSTEM_SOCKET]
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
        self._file = self._socket.makefile("rb")
        self._last_id = 0

    def request(self, header: dict[str, Any], payload: bytes = b"") -> dict[str, Any]:
        """Send a request and wait for its reply."""
        self._last_id += 1
        self.send(header | {"id": self._last_id}, payload)
        while True:
            reply, _ = self.receive()
            # A reply to an older request is left over from a call that was interrupted.
            if reply.pop("id", self._last_id) == self._last_id:
                check(reply).pop("ok")
                return reply

    def post(self, header: dict[str, Any], payload: bytes = b"") -> None:
        """Send a request that wants no reply, after raising any refusal of an earlier one."""
        while self._readable():
            if "id" not in (reply := self.receive()[0]):
                check(reply)
        self.send(header, payload)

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
        except BaseException:
            # After half a message the daemon would take the next request for pixels.
            self.close()
            raise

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

    def _readable(self) -> bool:
        if self._file.closed:
            return False
        poll = select.poll()
        poll.register(self._socket, select.POLLIN)
        return bool(poll.poll(0))

    def wait_forever(self) -> None:
        self._socket.settimeout(None)

    def close(self) -> None:
        self._file.close()
        self._socket.close()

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
