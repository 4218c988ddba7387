"""A script's strip, as a target of the daemon."""

import os
import sys

from ledd.client import Client
from ledd.errors import LeddError
from ledd.protocol import pick_target


class Output:
    def __init__(self, pin: object, count: int, target: str | None) -> None:
        gpio = getattr(pin, "id", pin)
        wanted = target or os.environ.get(f"LEDD_TARGET_{gpio}") or os.environ.get("LEDD_TARGET")
        self._client = Client()
        status = self._client.status()
        self._target = pick_target(wanted, status["strips"], status["targets"])
        self._count = status["targets"][self._target]["count"]
        if count > self._count:
            sizes = f"the script has {count} pixels and {self._target} has {self._count}"
            print(f"ledd: {sizes}; the rest are not shown.", file=sys.stderr)

    def show(self, data: bytes, channels: int, gamma: float | None = None) -> None:
        """It returns when the frame has left the wire, so a loop keeps the strip's pace."""
        if data:
            self._send(data[: self._count * channels], "rgbw"[:channels], gamma)

    def _send(self, data: bytes, form: str, gamma: float | None) -> None:
        try:
            self._client.frame(data, self._target, format=form, gamma=gamma, source="script")
        except LeddError as error:
            if error.code != "disconnected":
                raise
            self._client = Client()  # the service may have been restarted
            self._client.frame(data, self._target, format=form, gamma=gamma, source="script")

    def close(self) -> None:
        self._client.close()
