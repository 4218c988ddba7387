"""Carries out WLED's commands, whichever way they came, and counts what it must ignore."""

import asyncio
import logging
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from ledd.base.errors import LeddError
from ledd.control.dispatch import Control, OneShotCaller
from ledd.inputs.wled.body import Body, parse_body
from ledd.inputs.wled.commands import translate
from ledd.inputs.wled.device import SOURCE, Device, Settings
from ledd.inputs.wled.halves import is_first_half, joined
from ledd.inputs.wled.segments import Segment, segments_of
from ledd.picture.layout import Layout
from ledd.values.validation import plain

log = logging.getLogger(__name__)

SECOND_HALF_S = 0.5
MAX_IGNORED = 32
_SAVING = "Save and delete scenes with `ledd scene` or on the page."
_SHAPE = "The config's strips and zones decide that."
_ADVICE = {
    **dict.fromkeys(("psave", "pdel"), _SAVING),
    **dict.fromkeys(("seg.start", "seg.stop", "seg.len", "seg.n", "seg.rev", "seg.mi", "seg.sel"), _SHAPE),
    "playlist": "Write playlists in the config.",
    "rb": "To restart ledd, run `sudo systemctl restart ledd`.",
    "lor": "To hide a stream, turn the light off.",
    "seg.id": "There is no such segment. `ledd status` lists them.",
    "seg.fx": "ledd's effects have numbers of their own, which /json/effects lists.",
    "seg.pal": "ledd's palettes have numbers of their own, which /json/palettes lists.",
    "seg.col[1]": "An effect takes one colour, or else a palette.",
    "seg.i": "Some pixels lie past the segment's end. Lower the program's count of LEDs.",
}


class _FirstHalf(NamedTuple):
    body: Body
    host: str
    timer: asyncio.Handle


class Api:
    """The lights' state stays with the lights. This keeps only what a client has set for later commands."""

    def __init__(self, control: Control) -> None:
        self.ignored: Counter[str] = Counter()
        self.advice: str | None = None
        self._control = control
        self._settings = Settings()
        self._first_half: _FirstHalf | None = None
        self._segments: tuple[Layout, list[Segment]] | None = None

    def segments(self) -> list[Segment]:
        renderer = self._control.renderer
        if not self._segments or self._segments[0] is not renderer.layout:
            self._segments = renderer.layout, segments_of(renderer.setup, renderer.layout)
        return self._segments[1]

    def device(self) -> Device:
        control, is_half_on = self._control, bool(self._first_half)
        return Device(
            control.status(),
            control.renderer.setup,
            self.segments(),
            control.scenes.numbers(),
            self._settings,
            control.toggle.returning(),
            is_half_on,
        )

    def obey(self, data: bytes, host: str) -> asyncio.Event:
        """Carry out a command, or raise LeddError. The event is set once the result has left the wire."""
        body, shown, renderer = parse_body(data), asyncio.Event(), self._control.renderer
        if self._first_half and (whole := joined(self._first_half.body, body)):
            body = whole
            self.close()
        self._finish_first_half()
        names = [segment.name for segment in self.segments()]
        if len(names) == 1 and is_first_half(body):
            timer = asyncio.get_running_loop().call_later(SECOND_HALF_S, self._finish_first_half)
            self._first_half = _FirstHalf(body, host, timer)
            names = []
        elif not self._carry_out(body, host):
            names = []
        renderer.after_shown(renderer.layout.strips_of(names), lambda _: shown.set())
        return shown

    def _carry_out(self, body: Body, host: str) -> bool:
        """Carry out a command, and return whether it led to any request."""
        command, caller = translate(body, self.device()), OneShotCaller(f"{SOURCE} {host}"[:64])
        for request in command.requests:
            self._control.execute(request.header, request.payload, caller, None)
        self._settings = command.settings
        self._count(command.ignored, host)
        self._control.renderer.announce_change()
        return bool(command.requests)

    def _finish_first_half(self) -> None:
        if first := self._first_half:
            self.close()
            with suppress(LeddError):  # the cap on layers
                self._carry_out(first.body, first.host)

    def _count(self, fields: list[str], host: str) -> None:
        for field in map(plain, fields[:MAX_IGNORED]):
            key = field if field in self.ignored or len(self.ignored) < MAX_IGNORED else "others"
            fix = _ADVICE.get(field, "ledd has nothing of that kind, so leave it out or do without it.")
            self.advice = f"{host} sends {field}, which is ignored. {fix}"
            if key not in self.ignored:
                log.warning("wled: %s", self.advice)
            self.ignored[key] += 1

    def close(self) -> None:
        """Stop waiting for the second half of a command."""
        if self._first_half:
            self._first_half.timer.cancel()
        self._first_half = None
