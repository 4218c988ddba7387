"""ledd's status, in the numbers and the words of a WLED device. No I/O."""

import math
import zlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ledd import __version__
from ledd.config.inputs import PORTS
from ledd.config.setup import Setup
from ledd.config.strips import USUAL_WHITE_KELVIN
from ledd.control.scenes import MAX_NUMBER
from ledd.effects.builtin import EFFECTS
from ledd.inputs.wled.segments import CCT, MANUAL_WHITE, RGB, STREAM_PROTOCOLS, WHITE, Segment
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.protocol.status import InputStatus, LayerStatus, LightStatus, Status

Json = dict[str, Any]

_NAMES = [name for name in EFFECTS if name != "blink"]
EFFECT_NAMES = ["Solid", *_NAMES[:24], "blink", *_NAMES[24:]]
"""`blink` is number 25, a strobe in WLED, because Hyperion starts that effect to identify a device."""
FIRST_PLAYLIST = MAX_NUMBER + 1
WARMEST_K, COOLEST_K = 2000, 6535
SX_PER_DOUBLING = 32
SOURCE = "WLED"


class Settings(NamedTuple):
    """What a client can set for later commands, in WLED's units."""

    transition: int = 0
    nightlight_min: int = 60


class Identity(NamedTuple):
    name: str
    mac: str
    ip: str
    uptime_s: int
    websockets: int


def _byte(value: float) -> int:
    return min(255, max(0, round(value)))


def bri_of(level: float) -> int:
    return max(1, _byte(255 * level))


def cct_of(kelvin: float) -> int:
    return _byte(255 * (kelvin - WARMEST_K) / (COOLEST_K - WARMEST_K))


def kelvin_of(cct: int) -> int:
    return round(WARMEST_K + cct / 255 * (COOLEST_K - WARMEST_K))


def speed_of(sx: int) -> float:
    return float(2 ** ((sx - 128) / SX_PER_DOUBLING))


def presets_of(scenes: Iterable[str], numbers: Mapping[str, int], playlists: Iterable[str]) -> dict[int, str]:
    numbered = sorted((numbers[name], name) for name in scenes if name in numbers)
    return dict([*numbered, *enumerate(playlists, FIRST_PLAYLIST)])


def full_white(segment: Segment) -> list[int]:
    """Return the colour that goes with a temperature. Home Assistant shows one only beside this."""
    return [0, 0, 0, 255] if segment.capabilities & WHITE else [255, 255, 255]


@dataclass(frozen=True)
class Device:
    """The lights at one moment."""

    status: Status
    setup: Setup
    segments: Sequence[Segment]
    scene_numbers: Mapping[str, int]
    settings: Settings
    returning: Collection[str]
    """The lights that a toggle has turned off, and that the next would bring back."""
    is_half_on: bool = False
    """Whether the only segment has been turned on, and waits for the device's own switch."""

    def light(self, segment: Segment) -> LightStatus:
        return self.status["targets"][segment.name]["light"]

    @cached_property
    def outermost(self) -> list[Segment]:
        return [each for each in self.segments if each.is_outermost]

    @cached_property
    def is_on(self) -> bool:
        return any(self.light(each)["lit"] for each in self.outermost)

    @cached_property
    def level(self) -> float:
        """The device's brightness is its brightest segment's, among those that are on or would come on."""
        on = [each for each in self.segments if self.light(each)["on"]]
        returning = [each for each in self.segments if each.name in self.returning]
        return max((self.light(each)["brightness"] for each in on or returning or self.segments), default=1)

    @cached_property
    def palettes(self) -> list[str]:
        return ["Default", *self.status["palettes"]]

    @cached_property
    def presets(self) -> dict[int, str]:
        return presets_of(self.status["scenes"], self.scene_numbers, self.status["playlists"])

    @cached_property
    def streams(self) -> list[InputStatus]:
        """The inputs that WLED's clients stream to."""
        return [each for each in self.status["inputs"] if each["protocol"] in STREAM_PROTOCOLS]

    def frames_on(self, target: str, priority: int) -> LayerStatus | None:
        layers = self.status["targets"][target]["layers"]
        return next((each for each in layers if each["priority"] == priority and not each["look"]), None)

    def is_frozen(self, segment: Segment) -> bool:
        """Return whether it shows pixels that a client has set."""
        layer = self.frames_on(segment.name, DEFAULT_PRIORITY)
        return bool(layer and layer["visible"] and layer["source"].startswith(SOURCE))

    def _color(self, segment: Segment) -> tuple[list[int], int]:
        light = self.light(segment)
        if light["kelvin"]:
            return full_white(segment), cct_of(light["kelvin"])
        *rgb, white = color = light["effect_color"] or light["color"]
        if not segment.capabilities & WHITE:
            return [min(255, level + white) for level in rgb], 255
        strip = self.setup.strips[self.status["targets"][segment.name]["strips"][0]]
        kelvins = strip.config.white_kelvin or (USUAL_WHITE_KELVIN,)
        return color if segment.capabilities & RGB else [0, 0, 0, max(color)], cct_of(kelvins[0])

    def segment_state(self, number: int) -> Json:
        segment, is_only = self.segments[number], len(self.segments) == 1
        light, (color, cct) = self.light(segment), self._color(segment)
        palette = light["palette"]
        return {
            "id": number,
            "n": segment.name,
            "start": segment.start,
            "stop": segment.start + segment.length,
            "len": segment.length,
            "lc": segment.capabilities,
            "sel": segment.is_selected,
            "on": (light["lit"] or self.is_half_on) if is_only else light["on"],
            # Clients multiply the only segment's brightness with the device's.
            "bri": 255 if is_only else bri_of(light["brightness"]),
            "col": [color, [0] * len(color), [0] * len(color)],
            "cct": cct,
            "fx": EFFECT_NAMES.index(light["effect"]) if light["effect"] else 0,
            "pal": self.palettes.index(palette) if palette in self.status["palettes"] else 0,
            "sx": _byte(128 + SX_PER_DOUBLING * math.log2(light["speed"])),
            "ix": _byte(255 * light["intensity"]),
            "frz": self.is_frozen(segment),
            "rev": False,
            "mi": False,
            "grp": 1,
            "spc": 0,
            "of": 0,
        }

    @cached_property
    def state(self) -> Json:
        timers = [left for each in self.segments if (left := self.light(each)["off_after"]) is not None]
        scene, playlist = self.status["scene"], self.status["playlist"]
        return {
            "on": self.is_on,
            "bri": bri_of(self.level),
            "transition": self.settings.transition,
            "ps": self.scene_numbers.get(scene or "", -1),
            "pl": FIRST_PLAYLIST + self.status["playlists"].index(playlist) if playlist else -1,
            "nl": {
                "on": bool(timers),
                "dur": self.settings.nightlight_min,
                "mode": 0,
                "tbri": 0,
                "rem": math.ceil(max(timers, default=-1)),
            },
            "udpn": {"send": False, "recv": False, "sgrp": 0, "rgrp": 0},
            "lor": 0,
            "mainseg": 0,
            "seg": [self.segment_state(number) for number in range(len(self.segments))],
        }

    @cached_property
    def presets_file(self) -> Json:
        presets: Json = {"0": {}}
        for number, name in self.presets.items():
            presets[str(number)] = {"n": name}
            if number >= FIRST_PLAYLIST:
                config = self.setup.playlists[name]
                # An effect has no preset, but a playlist without steps would count as a preset itself.
                steps = [self.scene_numbers.get(scene, 0) for scene in config.scenes] or [0] * config.steps
                durations = [round(10 * config.each)] * len(steps)
                presets[str(number)]["playlist"] = {"ps": steps, "dur": durations, "r": config.shuffle}
        return presets

    def info(self, identity: Identity) -> Json:
        strips = self.status["strips"].values()
        selected = [each for each in self.segments if each.is_selected]
        capabilities = [each.capabilities for each in self.segments]
        limits = [strip["max_ma"] or 0 for strip in strips]
        stream = next(filter(None, (self.status["targets"][each.name]["stream"] for each in selected)), "")
        ports = (
            int(each["listen"].rpartition(":")[2]) for each in self.streams if each["protocol"] == "wled"
        )
        return {
            # A client offers firmware to any lower version. An even `opt` says that it cannot be updated.
            "ver": "99.0.0",
            "opt": 0,
            "vid": 2410270,  # LedFx and Hyperion use DDP from 2110060 on
            "brand": "WLED",  # which LedFx insists on
            "product": "ledd",
            "core": f"ledd {__version__}",
            "arch": "linux",
            "name": identity.name,
            "mac": identity.mac,
            "ip": identity.ip,
            "uptime": identity.uptime_s,
            "ws": identity.websockets,
            "udpport": next(ports, PORTS["wled"]),
            "live": bool(stream),
            "liveseg": -1,  # or Hyperion would take it that a stream can go to the segment that it names
            "lm": stream.partition(" ")[0],
            "lip": stream.partition(" ")[2],
            "fxcount": len(EFFECT_NAMES),
            "palcount": len(self.palettes),
            # Clients read the presets again when this "time of change" differs.
            "fs": {"pmt": 1 + zlib.crc32(ascii(self.presets_file).encode()) // 4},
            "wifi": {},
            "leds": {
                "count": max((each.start + each.length for each in selected), default=0),
                "rgbw": any(each & WHITE for each in capabilities),
                "lc": max(capabilities, default=0),
                # Home Assistant 2026.2 reports only temperatures for RGBW with CCT, unless white is "manual".
                "seglc": [
                    each | MANUAL_WHITE if each == RGB | WHITE | CCT else each for each in capabilities
                ],
                "maxseg": len(self.segments),
                "fps": round(max(strip["fps"] for strip in strips)),
                "pwr": round(sum(strip["estimate_ma"] for strip in strips)),
                "maxpwr": round(sum(limits)) if all(limits) else 0,
            },
        }
