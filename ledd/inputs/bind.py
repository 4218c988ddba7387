"""Open a network port, or say why not."""

import errno
import socket

from ledd.base.errors import LeddError
from ledd.config.address import Address

_FIXES = {
    errno.EADDRINUSE: "Stop the program that has it (`sudo ss -tulpn` names it), or change listen.",
    errno.EADDRNOTAVAIL: "This machine does not have that address now. 0.0.0.0 means all that it has.",
    errno.EACCES: "ledd does not run as root, so choose a port from 1024 up.",
}


class BindError(LeddError):
    def __init__(self, message: str, number: int | None) -> None:
        super().__init__("bad_listen", message)
        self.errno = number


def bind(address: Address, kind: socket.SocketKind, what: str, shared: bool = False) -> socket.socket:
    sock = None
    try:
        sock = socket.socket(socket.AF_INET6 if ":" in address.host else socket.AF_INET, kind)
        sock.setblocking(False)
        # Two programs that share a UDP port each miss packets, unless those are broadcasts.
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared or kind == socket.SOCK_STREAM)
        sock.bind(address)
        if kind == socket.SOCK_STREAM:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            sock.listen(128)
    except OSError as error:
        if sock:
            sock.close()
        fix = _FIXES.get(error.errno or 0, "Change listen.")
        raise BindError(f"{what} cannot listen on {address}: {error.strerror}. {fix}", error.errno) from None
    return sock
