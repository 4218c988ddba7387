"""Carry out requests."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ledd import __version__
from ledd.control import requests
from ledd.errors import LeddError
from ledd.pixels import rows
from ledd.protocol import FORMATS, VERSION
from ledd.stage import Stage

Reply = Callable[[dict[str, Any] | LeddError], None]


class Caller(Protocol):
    def watch(self, target: str, fps: float) -> None: ...

    def on_leave(self, key: str, undo: Callable[[], None]) -> None: ...


class Host(Protocol):
    def reload(self) -> None: ...

    def report(self) -> dict[str, Any]: ...


class Control:
    def __init__(self, stage: Stage, host: Host) -> None:
        self._host = host
        self.stage = stage

    @property
    def largest_payload(self) -> int:
        return max(max(4 * strip.count, strip.most_channels) for strip in self.stage.setup.strips.values())

    def execute(self, header: dict[str, Any], payload: bytes, caller: Caller, reply: Reply | None) -> None:
        """Raises LeddError, having changed nothing, or else calls `reply` once, now or later."""
        request = requests.parse_request(header)
        done = (lambda error: reply(error or {})) if reply else None
        match request:
            case requests.Frame():
                name = self.stage.target(request.target)
                self._check_fit(request, name)
                self.stage.paint(name, rows(payload, FORMATS[request.format]), request.offset, done)
            case requests.Fill():
                name = self.stage.target(request.target)
                count = self.stage.setup.strips[name].count
                self.stage.paint(name, np.tile(np.array(request.color, np.uint8), (count, 1)), 0, done)
            case requests.Status() if reply:
                reply(self.status())
            case requests.Watch():
                caller.watch(self.stage.target(request.target), request.fps)
                if reply:
                    reply({})
            case requests.Reload():
                self._host.reload()
                if reply:
                    reply({})
            case requests.Clock() if reply:
                self._measure(self.stage.target(request.target), reply)
            case requests.Identify():
                name = self.stage.target(request.target)
                if request.size > (most := self.stage.setup.strips[name].most_channels):
                    raise LeddError("out_of_range", f"one write to {name} holds {most} bytes of levels.")
                self.stage.override(name, payload, done)
                caller.on_leave(name, lambda: self.stage.override(name, None))

    def _measure(self, strip: str, reply: Reply) -> None:
        failed = LeddError("bus_failed", f"{strip}: the bus failed while its clock was measured.")
        self.stage.outlets[strip].measure_clock(lambda hz: reply({"clock_hz": round(hz)} if hz else failed))

    def _check_fit(self, request: requests.Frame, name: str) -> None:
        channels, count = FORMATS[request.format], self.stage.setup.strips[name].count
        pixels, spare = divmod(request.size, channels)
        if spare:
            raise LeddError(
                "bad_size",
                f"size {request.size} is not a whole number of pixels: {request.format} has {channels} bytes "
                f"per pixel, so all {count} pixels of {name} take {count * channels}.",
            )
        if request.offset + pixels > count:
            raise LeddError(
                "out_of_range",
                f"{pixels} pixels at offset {request.offset} do not fit: {name} has {count} pixels "
                f"({count * channels} bytes at {channels} bytes per pixel).",
            )

    def status(self) -> dict[str, Any]:
        strips = self.stage.setup.strips
        return {
            "protocol": VERSION,
            "version": __version__,
            "board": self.stage.setup.board.name,
            "strips": {name: outlet.report() for name, outlet in self.stage.outlets.items()},
            "targets": {
                name: {"count": strip.count, "format": "rgbw"[: strip.channels]}
                for name, strip in strips.items()
            },
        } | self._host.report()
