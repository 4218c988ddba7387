"""Send one client the status whenever it changes."""

import asyncio

from ledd.control.dispatch import Control
from ledd.inputs.socket.stream import Stream
from ledd.protocol.messages import encode
from ledd.protocol.status import Status

REST_S = 0.25


def _without_figures(status: Status) -> object:
    """Return the parts of the status that a running stream does not change."""
    strips = {
        name: (strip["health"], strip["problem"], strip["plan"], strip["limited"])
        for name, strip in status["strips"].items()
    }
    return (
        strips,
        status["targets"],
        status["scenes"],
        status["scene"],
        status["playlists"],
        status["playlist"],
        status["palettes"],
        status["reload_error"],
        status["state_error"],
        status["under_voltage"],
    )


class StatusWatcher:
    """Sends the status at once, and then at most four times a second while it changes."""

    def __init__(self, control: Control, stream: Stream) -> None:
        self._control = control
        self._stream = stream
        self._timer: asyncio.Handle | None = None
        self._behind = False
        self._sent: object = None

    def start(self) -> None:
        self._sent = None
        self._control.renderer.on_change.add(self._changed)
        self._changed()

    def _changed(self) -> None:
        self._behind = True
        self._timer = self._timer or asyncio.get_running_loop().call_soon(self._send)

    def _send(self) -> None:
        self._timer = None
        if not self._behind or self._stream.is_closing():
            return
        if not self._stream.get_write_buffer_size():  # a slow reader gets only the latest
            status, self._behind = self._control.status(), False
            if (news := _without_figures(status)) != self._sent:
                self._sent = news
                self._stream.write(encode({"op": "status", **status}))
        self._timer = asyncio.get_running_loop().call_later(REST_S, self._send)

    def close(self) -> None:
        self._control.renderer.on_change.discard(self._changed)
        if self._timer:
            self._timer.cancel()
            self._timer = None
