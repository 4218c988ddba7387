"""A command of WLED's JSON API as ordinary requests. No I/O."""

import re
from typing import Any, NamedTuple

import numpy as np

from ledd.base.errors import LeddError
from ledd.base.pixels import black
from ledd.config.inputs import DEFAULT_TIMEOUT_S
from ledd.control.requests import NO_EFFECT
from ledd.control.requests import TOGGLE as LIGHT_TOGGLE
from ledd.effects.palettes import NO_PALETTE
from ledd.inputs.wled.body import TOGGLE, Body, Fields, NightlightBody, Run, SegmentBody
from ledd.inputs.wled.device import (
    EFFECT_NAMES,
    FIRST_PLAYLIST,
    Device,
    Json,
    Settings,
    full_white,
    kelvin_of,
    speed_of,
)
from ledd.inputs.wled.segments import CCT, WHITE, Segment
from ledd.protocol.framing import Message
from ledd.values.temperature import MIN_KELVIN

# These ask for nothing that would change the lights.
_HARMLESS = ("v", "time", "nl.rem", "udpn.nn")
_FULL_WHITES = ([255, 255, 255, 0], [255, 255, 255, 255], [0, 0, 0, 255])


class Command(NamedTuple):
    requests: list[Message]
    ignored: list[str]
    """The fields that cannot be honoured."""
    settings: Settings


def translate(body: Body, device: Device) -> Command:
    """Return what to do for a command, or raise LeddError. This changes nothing."""
    return _Translation(body, device).command()


class _Translation:
    """Collects the requests for one command."""

    def __init__(self, body: Body, device: Device) -> None:
        self._body, self._device = body, device
        self._requests: list[Message] = []
        self._ignored: list[str] = []
        self._settings = Settings(
            device.settings.transition if body.transition is None else body.transition,
            (body.nl and body.nl.dur) or device.settings.nightlight_min,
        )
        self._fade = (self._settings.transition if body.tt is None else body.tt) / 10 or None
        self._bri = self._byte("bri", body.bri, device.state["bri"])
        self._on = not device.is_on if body.on == TOGGLE else body.on
        if self._bri == 0:
            self._on, self._bri = False, None
        elif self._on is None and self._bri:
            self._on = True

    def command(self) -> Command:
        body, device = self._body, self._device
        self._count_unused(body, device.state)
        segments = self._segments()
        if preset := self._preset():
            self._start_preset(preset)
        if body.live is not None:
            self._hand_over_streams(body.live)
        if preset:  # it takes the place of the segments, which come with it when a client puts a state back
            self._after_preset(dim=not segments)
        else:
            self._set_lights(segments)
        if body.np and device.status["playlist"]:
            self._send("playlist", action="next")
        if body.nl:
            self._set_timers(body.nl)
        return Command(self._requests, list(dict.fromkeys(self._ignored)), self._settings)

    def _send(self, op: str, payload: bytes = b"", **fields: Any) -> None:
        given = {key: value for key, value in fields.items() if value is not None}
        self._requests.append(Message({"op": op, **given}, payload))

    def _count_unused(self, fields: Fields | Json, reported: Json, path: str = "") -> None:
        """Note the fields that ledd has no use for as ignored, unless they only repeat what it reports."""
        unused = fields if isinstance(fields, dict) else fields.model_extra or {}
        for key, value in unused.items():
            if isinstance(value, dict) and isinstance(reported.get(key), dict):
                self._count_unused(value, reported[key], f"{path}{key}.")
            elif path + key not in _HARMLESS and value != reported.get(key, False):
                self._ignored.append(path + key)

    def _byte(self, field: str, value: int | str | None, present: int) -> int | None:
        if not isinstance(value, str):
            return value
        if step := re.fullmatch("~(-?)([0-9]*)", value):
            return min(255, max(0, present + int(step[1] + (step[2] or "1"))))
        self._ignored.append(field)
        return None

    def _segments(self) -> dict[int, SegmentBody]:
        body, known = self._body, self._device.segments
        if body.names_no_segment:
            return {number: body.seg[0] for number, each in enumerate(known) if each.is_selected}
        wanted = {place if each.id is None else each.id: each for place, each in enumerate(body.seg)}
        if any(number >= len(known) for number in wanted):
            self._ignored.append("seg.id")
        return {number: each for number, each in wanted.items() if number < len(known)}

    def _preset(self) -> int | None:
        body, presets = self._body, self._device.presets
        number = body.pl if body.pl and body.pl > 0 else body.ps
        if isinstance(number, str):
            self._ignored.append("ps")
        if not isinstance(number, int) or number <= 0:
            return None
        if number not in presets:
            listed = ", ".join(f"{each} is {name!r}" for each, name in list(presets.items())[:30])
            fix = f"Choose from these: {listed}." if presets else "Save one with `ledd scene save NAME`."
            raise LeddError("unknown_scene", f"ps: there is no preset {number}. {fix}")
        return number

    def _start_preset(self, number: int) -> None:
        name = self._device.presets[number]
        if number < FIRST_PLAYLIST:
            self._send("scene", action="apply", name=name, fade=self._fade)
        elif not (number == self._body.pl and name == self._device.status["playlist"]):
            self._send("playlist", action="start", name=name)

    def _after_preset(self, dim: bool) -> None:
        for each in self._device.outermost:
            if self._on is False:
                self._send("light", target=each.name, on=False, force=True, fade=self._fade)
            if self._bri and dim:
                self._send("light", target=each.name, brightness=self._bri / 255, fade=self._fade)

    def _hand_over_streams(self, live: bool) -> None:
        """End the running streams. With `live`, show black until the new one begins.

        Otherwise the light's own look would flash up at the brightness that is meant for the stream.
        """
        device = self._device
        for target, priority in dict.fromkeys((each["target"], each["priority"]) for each in device.streams):
            if device.frames_on(target, priority):
                self._send("release", target=target, priority=priority)
            if live and self._on is not False:
                size = 3 * device.status["targets"][target]["count"]
                layer = {"target": target, "priority": priority, "timeout": DEFAULT_TIMEOUT_S}
                self._send("frame", bytes(size), size=size, **layer)

    def _set_lights(self, segments: dict[int, SegmentBody]) -> None:
        device = self._device
        if self._on is False:
            self._turn_off()
        if self._bri:
            self._dim_all(self._bri / 255)
        if self._on and not device.is_on and not self._body.live:
            said = {
                device.segments[at].name for at, each in segments.items() if each.i or each.on is not None
            }
            if names := [each.name for each in device.outermost if each.name not in said]:
                self._send("light", targets=names, on=LIGHT_TOGGLE, fade=self._fade)
        elif self._on and self._body.live is False and not segments:  # only the stream may have been lit
            for each in device.segments:
                if each.is_selected:
                    self._send("light", target=each.name, on=True, fade=self._fade)
        for number in sorted(segments, key=lambda number: (not device.segments[number].is_outermost, number)):
            self._set_segment(number, segments[number])

    def _turn_off(self) -> None:
        """Turn off by a toggle where possible, so that "on" brings back just the segments that were on.

        Pixels that were set with `i` must not come back, so with those it is an off by force.
        """
        device = self._device
        if not device.is_on:
            return
        if self._body.live is False or any(map(device.is_frozen, device.segments)):
            for each in device.outermost:  # what was lit may have ended by now, and a toggle would turn on
                self._send("light", target=each.name, on=False, force=True, fade=self._fade)
        else:
            self._send(
                "light", targets=[each.name for each in device.outermost], on=LIGHT_TOGGLE, fade=self._fade
            )

    def _dim_all(self, level: float) -> None:
        """Scale the brightness of all segments by the same factor.

        A zone follows its strip, so it needs a request of its own only if it is brighter than the strip, or
        if the strip would have to go past 100%.
        """
        device, targets = self._device, self._device.status["targets"]
        if self._bri == device.state["bri"] and device.level:
            return
        for each in sorted(device.segments, key=lambda each: not each.is_outermost):
            own = device.light(each)["brightness"]
            outer = max(targets[strip]["light"]["brightness"] for strip in targets[each.name]["strips"])
            if each.is_outermost or own > outer or outer * level > device.level:
                scaled = min(1, own * level / device.level) if device.level else level
                self._send("light", target=each.name, brightness=scaled, fade=self._fade)

    def _set_segment(self, number: int, body: SegmentBody) -> None:
        device = self._device
        segment, present = device.segments[number], device.state["seg"][number]
        self._count_unused(body, present, "seg.")
        bri = self._byte(
            "seg.bri", body.bri, device.state["bri"] if len(device.segments) == 1 else present["bri"]
        )
        on = not present["on"] if body.on == TOGGLE else body.on
        if bri == 0 or self._on is False:
            on = False
        if len(device.segments) == 1 and bri == 255:
            bri = None
        if bri and self._bri and on is not False:
            bri = min(bri, self._bri)
        fields: Json = {"on": on, "brightness": bri / 255 if bri else None}
        frozen = not present["frz"] if body.frz == TOGGLE else body.frz
        if frozen and not (present["frz"] or body.i):
            self._ignored.append("seg.frz")
        if body.i and on is not False:
            # Black turns the light on without its look, and is what the other pixels then show.
            fields |= {"on": None} if present["frz"] else {"on": True, "color": "black"}
        elif frozen and present["frz"] and on is not False:
            fields["on"] = None
        else:
            fields |= self._look(segment, body, present)
            if frozen is False and present["frz"] and on is not False:
                self._send("release", target=segment.name)
                fields["on"] = True
        if any(value is not None for value in fields.values()):
            force = on is False
            self._send("light", target=segment.name, force=force or None, fade=self._fade, **fields)
        if body.i and on is not False:
            self._set_pixels(segment, body.i, whole=not present["frz"])

    def _look(self, segment: Segment, body: SegmentBody, present: Json) -> Json:
        color = self._color(segment, body, present)
        effect = self._choice("seg.fx", body.fx, [NO_EFFECT, *EFFECT_NAMES[1:]], present["fx"])
        palette = self._choice("seg.pal", body.pal, [NO_PALETTE, *self._device.palettes[1:]], present["pal"])
        if palette == NO_PALETTE and (color or not present["pal"]):
            palette = None  # it would bring back the effect's own colours
        sx, ix = self._byte("seg.sx", body.sx, present["sx"]), self._byte("seg.ix", body.ix, present["ix"])
        look: Json = {"color": color, "effect": effect, "palette": palette}
        # A byte cannot say all that a light can be set to, so one that is sent back keeps the exact value.
        light = self._device.light(segment)
        if sx is not None:
            look["speed"] = light["speed"] if sx == present["sx"] else speed_of(sx)
        if ix is not None:
            look["intensity"] = light["intensity"] if ix == present["ix"] else ix / 255
        return look

    def _choice(self, field: str, value: int | str | None, names: list[str], present: int) -> str | None:
        if value in ("~", "~-"):
            return names[(present + (1 if value == "~" else -1)) % len(names)]
        if isinstance(value, int) and value < len(names):
            return names[value]
        if value is not None:
            self._ignored.append(field)
        return None

    def _color(self, segment: Segment, body: SegmentBody, present: Json) -> str | list[int] | None:
        first, *others = body.col or [None]
        if any(any(each or ()) for each in others):
            self._ignored.append("seg.col[1]")
        color, light = list(first) if first else None, self._device.light(segment)
        if body.cct is not None and not segment.capabilities & CCT:
            self._ignored += ["seg.cct"] if body.cct != present["cct"] else []
        elif body.cct is not None and (color is None or color in _FULL_WHITES):
            is_sent_back = body.cct == present["cct"] and color == [*present["col"][0], 0][:4]
            if not is_sent_back and not (body.cct == 255 and color == [*full_white(segment), 0]):
                return f"{kelvin_of(body.cct) if body.cct <= 255 else max(MIN_KELVIN, body.cct)}K"
            if is_sent_back and light["kelvin"]:
                return f"{light['kelvin']}K"
        if color and not segment.capabilities & WHITE:
            return color[:3]  # as WLED does. Mixed in, a half white would double the current
        return color

    def _set_pixels(self, segment: Segment, runs: list[Run], whole: bool) -> None:
        channels = 4 if segment.capabilities & WHITE else 3
        pixels, is_set = black(segment.length), np.full(segment.length, whole)
        for start, stop, color in runs:
            if stop > segment.length:
                self._ignored.append("seg.i")
            span = slice(min(start, segment.length), min(stop, segment.length))
            pixels[span], is_set[span] = color, True
        edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False)).tolist()
        for start, stop in zip(edges[::2], edges[1::2], strict=True):
            data = pixels[start:stop, :channels].tobytes()
            frame = {"format": "rgbw"[:channels], "offset": start, "size": len(data)}
            self._send("frame", data, target=segment.name, fade=self._fade, **frame)

    def _set_timers(self, nightlight: NightlightBody) -> None:
        device, present = self._device, self._device.state["nl"]
        self._count_unused(nightlight, present, "nl.")
        is_new_time = self._settings.nightlight_min != present["dur"]
        starts_timers = is_new_time if present["on"] else nightlight.on
        if nightlight.on is False:
            for each in device.segments:
                if device.light(each)["off_after"] is not None:
                    self._send("light", target=each.name, off_after=0)
        elif starts_timers:
            for each in device.outermost:
                self._send(
                    "light", target=each.name, off_after=60 * self._settings.nightlight_min, fade=self._fade
                )
