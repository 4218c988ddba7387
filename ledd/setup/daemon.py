"""What `ledd setup` needs of the daemon that runs its config."""

import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, cast

from ledd.base.errors import LeddError
from ledd.client.connection import Connection
from ledd.doctor.identify import Show
from ledd.protocol.status import MqttStatus, Status

PATIENCE_S = 60
BROKER_WAIT_S = 5


def pattern_shower(connection: Connection, strip: str) -> Show:
    def show(levels: bytes) -> bool:
        connection.request({"op": "identify", "target": strip, "size": len(levels)}, levels)
        status = cast(Status, connection.request({"op": "status"}))
        return status["strips"][strip]["limited"]

    return show


class RunningDaemon:
    """Each method raises LeddError if no daemon runs this very config."""

    def __init__(self, config: Path, socket: str | None) -> None:
        self._config = config
        self._socket = socket

    @contextmanager
    def connect(self) -> Iterator[tuple[Connection, Status]]:
        with closing(Connection(self._socket, PATIENCE_S)) as connection:
            status = cast(Status, connection.request({"op": "status"}))
            if os.path.realpath(status["config"]) != os.path.realpath(self._config):
                raise LeddError(
                    "no_daemon",
                    f"the daemon runs {status['config']}. Start one with `ledd run {self._config}`.",
                )
            yield connection, status

    def request(self, op: str, **fields: Any) -> dict[str, Any]:
        with self.connect() as (connection, _):
            return connection.request({"op": op, **fields})

    def status(self) -> Status:
        with self.connect() as (_, status):
            return status

    def broker(self) -> MqttStatus | None:
        """Return the state of the link to the broker, once it is known or a few seconds have passed."""
        deadline = time.monotonic() + BROKER_WAIT_S
        while (mqtt := self.status()["mqtt"]) and not mqtt["connected"] and time.monotonic() < deadline:
            time.sleep(0.25)
        return mqtt
