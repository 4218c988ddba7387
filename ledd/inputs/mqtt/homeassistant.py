"""Home Assistant's JSON lights: topics, discovery, states and commands. No I/O."""

import hashlib
import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BaseModel, ValidationError

from ledd import __version__
from ledd.base.errors import LeddError
from ledd.control.requests import NO_EFFECT
from ledd.effects.builtin import EFFECTS
from ledd.values.fields import MAX_SECONDS
from ledd.values.validation import choice, explain, number, whole

MAX_COMMAND_BYTES = 4096
FLASH_PRIORITY = 200
Level = Annotated[int, whole(0, 255)]
Seconds = Annotated[float, number(0, MAX_SECONDS)]


class _Color(BaseModel):
    r: Level
    g: Level
    b: Level
    w: Level = 0


class _Command(BaseModel):
    """Keys that a later Home Assistant adds are ignored."""

    state: Annotated[str, choice("state", ("on", "off"))]
    brightness: Level | None = None
    color: _Color | None = None
    effect: str | None = None
    transition: Seconds | None = None
    flash: Seconds | None = None


def object_id(name: str) -> str:
    """Return a name as one safe level of a topic. Names that differ stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]", "_", name)
    return name if safe == name else f"{safe}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


@dataclass(frozen=True)
class Topics:
    """The MQTT topics of one daemon."""

    prefix: str
    node: str

    @property
    def availability(self) -> str:
        return f"ledd/{self.node}/availability"

    @property
    def birth(self) -> str:
        return f"{self.prefix}/status"

    def config(self, light: str) -> str:
        return f"{self.prefix}/light/{self.node}/{light}/config"

    def command(self, light: str) -> str:
        return f"ledd/{self.node}/{light}/set"

    def state(self, light: str) -> str:
        return f"ledd/{self.node}/{light}/state"


def discovery(topics: Topics, name: str, form: str, hostname: str) -> dict[str, Any]:
    light = object_id(name)
    return {
        "schema": "json",
        "name": name,
        "unique_id": f"{topics.node}-{light}",
        "device": {
            "identifiers": [topics.node],
            "name": hostname,
            "model": "ledd",
            "sw_version": __version__,
        },
        "origin": {"name": "ledd", "sw_version": __version__},
        "command_topic": topics.command(light),
        "state_topic": topics.state(light),
        "availability_topic": topics.availability,
        "supported_color_modes": [form],
        "brightness": True,
        "effect": True,
        "effect_list": [NO_EFFECT, *EFFECTS],
    }


def state(light: dict[str, Any], brightness: float, form: str) -> dict[str, Any]:
    return {
        "state": "ON" if light["on"] else "OFF",
        "brightness": max(1, round(255 * brightness)),
        "color_mode": form,
        "color": dict(zip(form, light["color"], strict=False)),
        "effect": light["effect"] or NO_EFFECT,
    }


def request(target: str, payload: bytes) -> dict[str, Any]:
    """Return the socket request that a command means. Raises LeddError."""
    if len(payload) > MAX_COMMAND_BYTES:
        raise LeddError("too_large", f"a command is at most {MAX_COMMAND_BYTES} bytes.")
    try:
        command = _Command.model_validate_json(payload)
    except ValidationError as error:
        raise LeddError("bad_request", " ".join(explain(error, _Command))) from None
    color = command.color and [level for _, level in command.color]
    if command.state == "off" or command.brightness == 0:
        return {"op": "light", "target": target, "on": False, "fade": command.transition}
    if command.flash:
        flash = {"op": "effect", "name": "breathe", "speed": 4, "priority": FLASH_PRIORITY}
        return flash | {"target": target, "color": color or "white", "timeout": command.flash}
    return {
        "op": "light",
        "target": target,
        "on": True,
        "color": color,
        "effect": command.effect,
        "brightness": command.brightness and command.brightness / 255,
        "fade": command.transition,
    }
