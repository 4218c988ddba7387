"""Claim the socket's path. A stale socket is replaced; a live one, or any other file, never is."""

import fcntl
import os
import socket
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ledd.base.errors import LeddError
from ledd.protocol.messages import SYSTEM_SOCKET, user_socket

BACKLOG = 512
MAX_PATH_BYTES = 107
_ELSEWHERE = "Set socket in the config to another path."


def default_path() -> Path:
    folder = Path(SYSTEM_SOCKET).parent
    writable = os.access(folder if folder.exists() else folder.parent, os.W_OK)
    return Path(SYSTEM_SOCKET if writable else user_socket())


def check_path(path: Path) -> None:
    """Raise LeddError if no socket can ever be made there."""
    if len(os.fsencode(path)) > MAX_PATH_BYTES:
        raise LeddError("bad_socket", f"cannot listen on {path}: the path is too long. {_ELSEWHERE}")
    with suppress(FileNotFoundError, PermissionError):
        try:
            mode = path.lstat().st_mode
        except NotADirectoryError as error:
            raise LeddError(
                "bad_socket", f"cannot listen on {path}: {error.strerror}. {_ELSEWHERE}"
            ) from None
        if not stat.S_ISSOCK(mode):
            raise LeddError(
                "bad_socket", f"{path} exists and is not a socket, so it is left alone. {_ELSEWHERE}"
            )


@contextmanager
def claim_socket(path: Path) -> Iterator[socket.socket]:
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with _locked(path.parent):
                _remove_if_stale(path)
                listener.bind(str(path))
                path.chmod(0o660)  # nobody can connect before listen
                listener.listen(BACKLOG)
                ours = path.lstat().st_ino
        except OSError as error:
            raise LeddError(
                "bad_socket", f"cannot listen on {path}: {error.strerror or error}. {_ELSEWHERE}"
            ) from None
        try:
            yield listener
        finally:
            with suppress(OSError):
                if path.lstat().st_ino == ours:
                    path.unlink()


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Lock the folder, so that daemons take turns: between bind and listen a socket looks stale."""
    with ExitStack() as stack:
        with suppress(PermissionError):  # a folder may be writable and yet not readable
            descriptor = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, descriptor)
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield


def _remove_if_stale(path: Path) -> None:
    check_path(path)
    if not path.exists():
        return
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(str(path))
        except ConnectionRefusedError:
            path.unlink()
            return
        except BlockingIOError:
            pass
    raise LeddError(
        "socket_in_use", f"a daemon is already running on {path}. Stop it, or set socket to another path."
    )
