"""Keep a program that streams going while the daemon restarts. Standard library only."""

import time
from collections.abc import Callable

from ledd.base.errors import LeddError
from ledd.client.client import Client

RESTART_S = 15


def despite_restart(client: Client, socket: str | None, act: Callable[[Client], object]) -> Client:
    """Call `act` with the client, or with a new one once the daemon is back. Return the one that served."""
    deadline, connected = time.monotonic() + RESTART_S, True
    while True:
        try:
            client = client if connected else Client(socket)
            act(client)
            return client
        except LeddError as error:
            if error.code not in ("disconnected", "no_daemon") or time.monotonic() > deadline:
                raise
        connected = False
        time.sleep(0.2)
