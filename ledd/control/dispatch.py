"""Carry out requests."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ledd import __version__
from ledd.control import requests
from ledd.control.lights import Lights
from ledd.errors import LeddError
from ledd.output.strip import Done
from ledd.picture.effects import EFFECTS
from ledd.picture.layout import Target
from ledd.pixels import rows
from ledd.protocol import FORMATS, VERSION
from ledd.stage import Stage

Reply = Callable[[dict[str, Any] | LeddError], None]


class Caller(Protocol):
    source: str

    def watch(self, target: str, fps: float) -> None: ...

    def on_leave(self, key: str, undo: Callable[[], None]) -> None: ...


@dataclass
class Visitor:
    """A caller with one request and no connection to keep."""

    source: str

    def watch(self, target: str, fps: float) -> None:
        raise LeddError("bad_request", "that needs a lasting connection: use the socket or /api/socket.")

    def on_leave(self, key: str, undo: Callable[[], None]) -> None:
        self.watch(key, 0)


class Host(Protocol):
    def reload(self) -> list[str]: ...

    def report(self) -> dict[str, Any]: ...

    def record_blackout(self) -> None: ...


class Control:
    def __init__(self, stage: Stage, host: Host) -> None:
        self.stage = stage
        self.lights = Lights(stage)
        self._host = host
        self._parser = requests.RequestParser()

    def execute(self, header: dict[str, Any], payload: bytes, caller: Caller, reply: Reply | None) -> None:
        """Raises LeddError, having changed nothing, or else calls `reply` once, now or later."""
        request, stage = self._parser.parse(header), self.stage
        done: Done | None = (lambda error: reply(error or {})) if reply else None
        answer = reply or (lambda _: None)
        match request:
            case requests.Frame():
                target = stage.target(request.target)
                _check_fit(request, target)
                pixels = rows(payload, FORMATS[request.format])
                stage.paint(target.name, pixels, request.offset, request.pen(caller.source), done)
                return
            case requests.Fill() | requests.Effect():
                self.lights.wear(
                    stage.target(request.target).name, request.look, request.pen(caller.source), done
                )
            case requests.Release():
                self.lights.release(
                    stage.target(request.target).name, request.priority, request.fade or 0, done
                )
            case requests.Brightness():
                stage.dim(stage.target(request.target).name, request.value, request.fade or 0, done)
            case requests.Light():
                self.lights.change(stage.target(request.target).name, request, caller.source, done)
            case requests.Status() if reply:
                reply(self.status())
            case requests.Watch():
                caller.watch(stage.target(request.target).name, request.fps)
                answer({})
            case requests.Reload():
                answer({"notes": self._host.reload()})
            case requests.Clock() if reply:
                failed = LeddError("bus_failed", "the bus failed while its clock was measured.")
                stage.outlet(request.target).measure_clock(
                    lambda hz: reply({"clock_hz": round(hz)} if hz else failed)
                )
            case requests.Identify():
                strip = stage.outlet(request.target).setup
                if request.size > strip.most_channels:
                    raise LeddError(
                        "out_of_range", f"one write to {strip.name} holds {strip.most_channels} levels."
                    )
                caller.on_leave(strip.name, lambda: stage.override(strip.name, None))
                stage.override(strip.name, payload, done)
                self._host.record_blackout()
        if isinstance(request, requests.Fading):
            self.lights.on_change()

    def status(self) -> dict[str, Any]:
        targets = self.stage.picture.report(time.monotonic())
        return {
            "protocol": VERSION,
            "version": __version__,
            "board": self.stage.setup.board.name,
            "effects": list(EFFECTS),
            "strips": {name: outlet.report() for name, outlet in self.stage.outlets.items()},
            "targets": {name: about | {"light": self.lights.state(name)} for name, about in targets.items()},
        } | self._host.report()


def _check_fit(request: requests.Frame, target: Target) -> None:
    channels, name, count = FORMATS[request.format], target.name, target.count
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
