"""Home Assistant's commands for a JSON light, as socket requests. No I/O."""

from typing import Annotated, Any

from pydantic import BaseModel, ValidationError

from ledd.base.errors import LeddError
from ledd.control.requests import TOGGLE
from ledd.values.fields import MAX_SECONDS, Share, Speed
from ledd.values.temperature import MAX_KELVIN, MIN_KELVIN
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

    state: Annotated[str, choice("state", ("on", "off", TOGGLE))]
    brightness: Level | None = None
    color: _Color | None = None
    color_temp: Annotated[int, whole(1, MAX_KELVIN)] | None = None
    effect: str | None = None
    transition: Seconds | None = None
    flash: Seconds | None = None
    # Home Assistant's light has none of these, but an automation can publish them.
    speed: Speed | None = None
    intensity: Share | None = None
    palette: str | None = None


def request(target: str, payload: bytes) -> dict[str, Any]:
    """Return the socket request that a command means. Raises LeddError."""
    if len(payload) > MAX_COMMAND_BYTES:
        raise LeddError("too_large", f"a command is at most {MAX_COMMAND_BYTES} bytes.")
    try:
        command = _Command.model_validate_json(payload)
    except ValidationError as error:
        raise LeddError("bad_request", " ".join(explain(error, _Command))) from None
    color: object = command.color and [level for _, level in command.color]
    if temperature := command.color_temp:  # before 2025, Home Assistant sent mireds
        color = f"{temperature if temperature >= MIN_KELVIN else round(1e6 / temperature)}K"
    brightness = command.brightness and command.brightness / 255
    if command.state == "off" or brightness == 0:
        return {"op": "light", "target": target, "on": False, "force": True, "fade": command.transition}
    shared = {"target": target, "color": color, "brightness": brightness}
    if command.flash:
        flash = {"op": "effect", "name": "breathe", "speed": 4, "priority": FLASH_PRIORITY}
        return flash | shared | {"color": color or "white", "timeout": command.flash}
    effect = command.model_dump(include={"effect", "speed", "intensity", "palette"}, exclude_none=True)
    on = TOGGLE if command.state == TOGGLE else True
    return shared | effect | {"op": "light", "on": on, "fade": command.transition}


def playlist_request(name: str, payload: bytes) -> dict[str, Any]:
    """Return the socket request that a command for a playlist's switch means. Raises LeddError."""
    if not (action := {b"ON": "start", b"OFF": "stop"}.get(payload[:8].strip().upper())):
        raise LeddError("bad_request", "a playlist takes ON or OFF.")
    return {"op": "playlist", "action": action, "name": name}
