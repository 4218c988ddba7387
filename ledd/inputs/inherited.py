"""A listening socket from systemd, which outlasts the services that use it."""

import socket

from ledd.inputs.accept import Acceptor


class InheritedSocket:
    """Lends the socket to one service at a time.

    Until it is first taken or given back, its clients wait. After `give_back` they are turned away.
    """

    def __init__(self, listener: socket.socket) -> None:
        self.port: int = listener.getsockname()[1]
        self._listener = listener
        self._unused: Acceptor | None = None
        self.is_taken = False

    def take(self) -> socket.socket:
        """Return a copy, which the taker closes before it calls `give_back`."""
        listener = self._listener.dup()
        self._stop_turning_away()
        self.is_taken = True
        return listener

    def give_back(self) -> None:
        self.is_taken = False
        self._unused = self._unused or Acceptor(self._listener.dup(), lambda *_: None, 1)

    def _stop_turning_away(self) -> None:
        if self._unused:
            self._unused.close()
        self._unused = None

    def close(self) -> None:
        self._stop_turning_away()
        self._listener.close()
