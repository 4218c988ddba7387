"""Carry out requests."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ledd import __version__
from ledd.base.errors import LeddError
from ledd.base.pixels import rows
from ledd.config.setup import Setup
from ledd.control import requests
from ledd.control.light_rules import Dim
from ledd.control.lights import Lights
from ledd.control.playlists import Playlists
from ledd.control.renderer import Renderer
from ledd.control.scenes import Scenes
from ledd.control.toggle import Toggle
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import check_palette
from ledd.output.strip import Done
from ledd.picture.layer import LayerOptions
from ledd.picture.layout import Target
from ledd.protocol.messages import FORMATS, VERSION
from ledd.protocol.status import DaemonFacts, Status

Reply = Callable[[dict[str, Any] | LeddError], None]
PLAYING = ""
"""The key under which a caller's playback is undone. The others are strips, and none has this name."""


class Caller(Protocol):
    """Whoever sent a request."""

    @property
    def source(self) -> str: ...

    def watch(self, target: str, fps: float, colors: str) -> None: ...

    def watch_status(self) -> None: ...

    def on_leave(self, key: str, undo: Callable[[], None]) -> None: ...


@dataclass(frozen=True)
class OneShotCaller:
    """A caller with one request and no connection to keep."""

    source: str

    def watch(self, target: str, fps: float, colors: str) -> None:
        raise LeddError("bad_request", "that needs a lasting connection: use the socket or /api/socket.")

    def watch_status(self) -> None:
        self.watch("", 0, "")

    def on_leave(self, key: str, undo: Callable[[], None]) -> None:
        self.watch(key, 0, "")


class Host(Protocol):
    """What requests need of the daemon as a whole."""

    def reload(self, reply: Reply) -> None: ...

    def report(self) -> DaemonFacts: ...


@dataclass(slots=True)
class _CheckedFrame:
    """What a `frame` request from one source comes to, under one config."""

    request: requests.Frame
    source: str
    setup: Setup
    target: str
    channels: int
    offset: int
    options: LayerOptions


class Control:
    """Checks each request and carries it out, whichever input it came by."""

    def __init__(self, renderer: Renderer, host: Host) -> None:
        self.renderer = renderer
        self.lights = Lights(renderer)
        self.scenes = Scenes(renderer, self.lights)
        self.playlists = Playlists(renderer, self.lights, self.scenes)
        self.toggle = Toggle(renderer, self.lights)
        self._host = host
        self._parser = requests.RequestParser()
        self._last_frame: _CheckedFrame | None = None

    def execute(self, header: dict[str, Any], payload: bytes, caller: Caller, reply: Reply | None) -> None:
        """Carry out a request and call `reply` once, now or later; or change nothing and raise LeddError."""
        request, renderer, lights = self._parser.parse(header), self.renderer, self.lights
        done: Done | None = (lambda error: reply(error or {})) if reply else None
        answer = reply or (lambda _: None)
        match request:
            case requests.Frame():
                frame = self._checked(request, caller.source)
                lights.playbacks.check(caller)
                strips = renderer.set_pixels(
                    frame.target, rows(payload, frame.channels), frame.offset, frame.options
                )
                renderer.after_shown(strips, done)
            case requests.Fill() | requests.Effect():
                self._check_palette(request.pattern.palette)
                name = renderer.target(request.target).name
                renderer.after_shown(lights.draw(name, request.pattern, request.options(caller.source)), done)
                self.playlists.interrupt(name, request.priority)
            case requests.Release():
                name = renderer.target(request.target).name
                renderer.after_shown(
                    lights.release(name, request.priority, caller.source, request.fade), done
                )
            case requests.Brightness():
                dim = Dim(renderer.target(request.target).name, request.value)
                renderer.after_shown(lights.apply(dim, caller.source, request.fade), done)
            case requests.Light(on=requests.TOGGLE):
                self._check_palette(request.palette)
                wanted: list[str | None] = [*request.targets] if request.targets else [request.target]
                names = list(dict.fromkeys(renderer.target(each).name for each in wanted))
                self.toggle.carry_out(names, request, caller.source)
                renderer.after_shown(renderer.layout.strips_of(names), done)
            case requests.Light():
                self._check_palette(request.palette)
                target = renderer.target(request.target)
                lights.change(target.name, request, caller.source)
                renderer.after_shown(target.segments, done)
            case requests.Play():
                key = renderer.target(request.target).name, request.priority
                caller.on_leave(PLAYING, lambda: lights.playbacks.leave(caller))
                lights.playbacks.start(caller, key)
                answer({})
            case requests.Scene():
                self._scene(request, caller.source, answer, done)
            case requests.Playlist():
                self._playlist(request, answer)
            case requests.WatchStatus():
                caller.watch_status()
                answer({})
            case requests.Status() if reply:
                reply(dict(self.status()))
            case requests.Watch():
                caller.watch(renderer.target(request.target).name, request.fps, request.colors)
                answer({})
            case requests.Reload():
                self._host.reload(answer)
            case requests.Clock() if reply:
                if (chip := renderer.output(request.target).setup.chip).clock_hz:
                    raise LeddError(
                        "bad_request", f"{chip.name} has a clock line, so its clock is not measured."
                    )
                failed = LeddError("bus_failed", "the bus failed while its clock was measured.")
                renderer.output(request.target).measure_clock(
                    lambda hz: reply({"clock_hz": round(hz)} if hz else failed)
                )
            case requests.Identify():
                strip = renderer.output(request.target).setup
                if strip.chip.header or strip.chip.bits != 8:
                    raise LeddError(
                        "bad_request",
                        f"identify does not apply to {strip.chip.name}, whose words are not plain bytes.",
                    )
                if request.size > strip.most_channels:
                    raise LeddError(
                        "out_of_range", f"one write to {strip.name} takes {strip.most_channels} levels."
                    )
                caller.on_leave(strip.name, lambda: renderer.end_tests(strip.name))
                renderer.send_raw(strip.name, payload, done)
            case requests.Calibrate():
                strip = renderer.output(request.target).setup
                if "r" not in strip.words.letters:
                    raise LeddError(
                        "bad_request", f"{strip.name} has only white LEDs, so it needs no calibration."
                    )
                caller.on_leave(strip.name, lambda: renderer.end_tests(strip.name))
                renderer.try_white(strip.name, request.screen_white, done)

    def _checked(self, request: requests.Frame, source: str) -> _CheckedFrame:
        """The parser gives all of a stream's frames the same request, so that is checked only once."""
        last, setup = self._last_frame, self.renderer.setup
        if last and last.request is request and last.source == source and last.setup is setup:
            return last
        target = self.renderer.target(request.target)
        _check_fit(request, target)
        channels, options = FORMATS[request.format], request.options(source)
        self._last_frame = _CheckedFrame(
            request, source, setup, target.name, channels, request.offset, options
        )
        return self._last_frame

    def _playlist(self, request: requests.Playlist, answer: Reply) -> None:
        if request.action == "stop":
            self.playlists.stop(request.name)
            answer({})
            return
        if request.action == "start":
            result = {"notes": self.playlists.start(request.name)}
        else:
            result = {}
            self.playlists.next(request.name)
        strips = self.renderer.layout.strips_of(self.playlists.lights())
        self.renderer.after_shown(strips, lambda error: answer(error or result))

    def _check_palette(self, name: str | None) -> None:
        try:
            check_palette(name, self.renderer.setup.palettes)
        except ValueError as error:
            raise LeddError("bad_request", f"palette: {error}") from None

    def _scene(self, request: requests.Scene, source: str, answer: Reply, done: Done | None) -> None:
        def list_scenes(error: LeddError | None) -> None:
            answer(error or {"scenes": list(self.scenes.saved)})

        if request.action == "list":
            list_scenes(None)
        elif request.action == "next":
            self.scenes.apply_next(request.fade, source)
            self.renderer.after_shown(self.renderer.outputs, done)
        elif request.name is None:
            raise LeddError("bad_request", f"name: missing. Give the name of the scene to {request.action}.")
        elif request.action == "apply":
            self.scenes.apply(request.name, request.fade, source)
            self.renderer.after_shown(self.renderer.outputs, done)
        else:
            (self.scenes.save if request.action == "save" else self.scenes.delete)(request.name, list_scenes)

    def status(self) -> Status:
        targets = self.renderer.picture.report(time.monotonic())
        lights, streams = self.lights.report(), self.renderer.streams()
        return {
            "protocol": VERSION,
            "version": __version__,
            "board": self.renderer.setup.board.name,
            "default_target": self.renderer.setup.default_target,
            "effects": list(EFFECTS),
            "palettes": list(self.renderer.setup.palettes),
            "scenes": list(self.scenes.saved),
            "scene": self.scenes.showing(),
            "playlists": list(self.renderer.setup.playlists),
            "playlist": self.playlists.running,
            "supplies": {
                name: {**self.renderer.supplies.report(name), "relay": self.renderer.power.relay_state(name)}
                for name in self.renderer.setup.supplies
            },
            "strips": {name: output.report() for name, output in self.renderer.outputs.items()},
            "targets": {
                name: {
                    **about,
                    "brightness": lights.house.dimmer(name).level,
                    "stream": streams.get(name),
                    "light": lights.status(name),
                }
                for name, about in targets.items()
            },
            **self._host.report(),
        }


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
