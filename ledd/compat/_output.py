"""A script's strip, as a target of the daemon."""

import os
import sys
import time
from contextlib import suppress

from ledd.base.errors import LeddError
from ledd.client import Client
from ledd.protocol.messages import pick_target

RESTART_S = 15


class Output:
    """Sends a script's frames to its target, and outlasts a restart of the daemon."""

    def __init__(self, pin: object, count: int, target: str | None) -> None:
        gpio = getattr(pin, "id", pin)
        wanted = target or os.environ.get(f"LEDD_TARGET_{gpio}") or os.environ.get("LEDD_TARGET")
        self._client = Client()
        status = self._client.status()
        if wanted is None and len(status["strips"]) > 1:
            raise LeddError(
                "target_required", f"pin {gpio} has no strip. Give `ledd exec` --pin {gpio}=NAME."
            )
        self._target = pick_target(wanted, status["strips"], status["targets"])
        self._count = status["targets"][self._target]["count"]
        if count > self._count:
            sizes = f"the script has {count} pixels and {self._target} has {self._count}"
            print(f"ledd: {sizes}; the rest are not shown.", file=sys.stderr)

    def show(self, data: bytes, channels: int, gamma: float | None = None) -> None:
        """Show a frame and wait until it has left the wire, so that a loop keeps the strip's pace."""
        data, deadline = data[: self._count * channels], time.monotonic() + RESTART_S
        while data:
            try:
                self._client.frame(data, self._target, format="rgbw"[:channels], gamma=gamma, source="script")
                return
            except LeddError as error:
                if error.code != "disconnected" or time.monotonic() > deadline:
                    raise
            time.sleep(0.2)  # the daemon may be restarting
            with suppress(LeddError):
                self._client = Client()

    def close(self) -> None:
        self._client.close()
