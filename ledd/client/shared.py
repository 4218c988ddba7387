"""One connection for several threads and their signal handlers. Standard library only."""

import os
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from ledd.base.errors import LeddError
from ledd.client.connection import Connection
from ledd.client.turns import Turns

T = TypeVar("T")


class SharedConnection:
    """Keeps the calls of all threads in order.

    A call that a signal or an exception has interrupted may have left half a message. The next call lets the
    daemon finish with that connection, so that nothing old is shown later, and goes on with a new one.
    """

    def __init__(self, path: str | os.PathLike[str] | None, timeout_s: float | None) -> None:
        self._connection = Connection(path, timeout_s)
        self.path, self._timeout_s = self._connection.path, timeout_s
        self._in_use: Connection | None = None
        self._turns = Turns()
        self._closed = False

    def call(self, work: Callable[[Connection], T]) -> T:
        return self._turns.take(partial(self._call, work))

    def _call(self, work: Callable[[Connection], T]) -> T:
        if self._closed:
            raise LeddError("disconnected", "this client is closed. Make a new Client.")
        if self._in_use is self._connection:
            self._connection.finish()
            try:
                self._connection = Connection(self.path, self._timeout_s)
            except LeddError as error:
                raise LeddError("disconnected", error.message) from None
        connection = self._in_use = self._connection
        try:
            result = work(connection)
        except LeddError as error:
            self._in_use = None
            if connection is self._connection or error.code not in ("disconnected", "bad_size"):
                raise
            return self._call(work)  # a signal handler came before all of it was sent
        self._in_use = None
        return result

    def close(self) -> None:
        self._turns.take(self._close)

    def _close(self) -> None:
        self._closed = True
        if self._in_use is self._connection:
            self._connection.finish()
        else:
            self._in_use = self._connection
            self._connection.confirm_and_close()
