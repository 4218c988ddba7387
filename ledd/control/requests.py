"""The fields of each request."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator, StrictBool, ValidationError, model_validator

from ledd.base.errors import LeddError, quote, suggest
from ledd.config.schema import ScreenWhite
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import NO_PALETTE
from ledd.effects.pattern import USUAL_INTENSITY, EffectName, PaletteName, Pattern
from ledd.picture.layer import LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY, FORMATS, MAX_PAYLOAD_BYTES, encode
from ledd.values.fields import MAX_SECONDS, AnyColor, Colors, Gamma, Label, Priority, Share, Speed
from ledd.values.validation import Model, choice, explain, number, seconds, whole

MAX_ID_CHARS = 128
MAX_KEY_CHARS = 400
MAX_REMEMBERED = 64
NO_EFFECT = "off"
TOGGLE = "toggle"
MAX_TARGETS = 256


def usable_id(value: Any) -> bool:
    return isinstance(value, (str, int, float)) and len(str(value)) <= MAX_ID_CHARS


def _id(value: Any) -> Any:
    if value is not None and not usable_id(value):
        raise ValueError(f"must be a number, or text of at most {MAX_ID_CHARS} characters")
    return value


def _on(value: Any) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() == TOGGLE:
        return TOGGLE
    raise ValueError(f'must be true, false or "toggle", not {quote(value)}')


def _targets(names: list[str]) -> list[str]:
    if not 1 <= len(names) <= MAX_TARGETS:
        raise ValueError(f"must name from 1 to {MAX_TARGETS} lights")
    return names


Seconds = Annotated[float, seconds(0, MAX_SECONDS)]
Size = Annotated[int, whole(1, MAX_PAYLOAD_BYTES)]
_SIZE = "the number of bytes after the line"


class Request(Model):
    """The fields that every request has."""

    op: str
    id: Annotated[Any, PlainValidator(_id)] = None


class TargetedRequest(Request):
    target: str | None = None


class FadingRequest(TargetedRequest):
    fade: Seconds | None = None


class Release(FadingRequest):
    priority: Priority = DEFAULT_PRIORITY


class LayerRequest(FadingRequest):
    priority: Priority = DEFAULT_PRIORITY
    timeout: Annotated[float, seconds(0.001, MAX_SECONDS)] | None = None
    gamma: Gamma | None = None
    source: Label | None = None
    brightness: Share | None = None
    colors: Colors | None = None

    def options(self, source: str) -> LayerOptions:
        return LayerOptions(
            self.source or source,
            self.priority,
            self.timeout,
            self.fade,
            self.gamma,
            self.brightness,
            colors=self.colors,
        )


class Frame(LayerRequest):
    size: Size = Field(description=_SIZE)
    format: Annotated[str, choice("format", FORMATS)] = "rgb"
    offset: Annotated[int, whole(0, MAX_PAYLOAD_BYTES)] = 0


class Fill(LayerRequest):
    color: AnyColor = Field(description='a colour, such as "orange"')

    @property
    def pattern(self) -> Pattern:
        return Pattern(self.color)


class Effect(LayerRequest):
    name: EffectName = Field(description=f"one of {', '.join(EFFECTS)}")
    color: AnyColor | None = None
    speed: Speed = 1
    palette: PaletteName | None = None
    intensity: Share = USUAL_INTENSITY

    @property
    def pattern(self) -> Pattern:
        palette = None if self.palette == NO_PALETTE else self.palette
        return Pattern(self.color, self.name, self.speed, palette, self.intensity)


class Brightness(FadingRequest):
    value: Share = Field(description="a number from 0 to 1")


class Light(FadingRequest):
    on: Annotated[bool | Literal["toggle"], PlainValidator(_on)] | None = None
    color: AnyColor | None = None
    effect: Annotated[str, choice("effect", (*EFFECTS, NO_EFFECT))] | None = None
    brightness: Share | None = None
    speed: Speed | None = None
    force: StrictBool = False
    off_after: Seconds | None = None
    palette: PaletteName | None = None
    intensity: Share | None = None
    targets: Annotated[list[str], AfterValidator(_targets)] | None = None

    @model_validator(mode="after")
    def _targets_toggle(self) -> "Light":
        if self.targets and (self.on != TOGGLE or self.target is not None):
            raise ValueError('targets: it goes with on: "toggle", and in place of `target`')
        return self

    @property
    def turns_on(self) -> bool:
        return bool(self.color or self.effect) if self.on is None else self.on is True


class Play(TargetedRequest):
    priority: Priority = DEFAULT_PRIORITY


class Scene(Request):
    action: Annotated[str, choice("action", ("save", "apply", "next", "delete", "list"))] = Field(
        description="save, apply, next, delete or list"
    )
    name: Label | None = None
    fade: Seconds | None = None


class Playlist(Request):
    action: Annotated[str, choice("action", ("start", "stop", "next"))] = Field(
        description="start, stop or next"
    )
    name: Label | None = None


class Status(Request):
    pass


class WatchStatus(Request):
    pass


class Watch(TargetedRequest):
    fps: Annotated[float, number(0.1, 1000)] = 1000
    colors: Colors = "raw"


class Reload(Request):
    pass


class Clock(TargetedRequest):
    pass


class Identify(TargetedRequest):
    size: Size = Field(description=_SIZE)


class Calibrate(TargetedRequest):
    screen_white: ScreenWhite = Field(description="the levels of red, green and blue, such as [1, 0.7, 0.4]")


OPS: dict[str, type[Request]] = {
    "frame": Frame,
    "fill": Fill,
    "effect": Effect,
    "release": Release,
    "brightness": Brightness,
    "light": Light,
    "scene": Scene,
    "playlist": Playlist,
    "play": Play,
    "status": Status,
    "watch_status": WatchStatus,
    "watch": Watch,
    "reload": Reload,
    "clock": Clock,
    "identify": Identify,
    "calibrate": Calibrate,
}


def always_answered(header: dict[str, Any]) -> bool:
    """Return whether a request is a question, which is answered even without an `id`."""
    return header.get("op") in ("status", "clock") or header.get("action") == "list"


def waits_for_disk(header: dict[str, Any]) -> bool:
    """Return whether a request is carried out, or refused, only once the disk has answered."""
    if header.get("op") == "scene":
        return str(header.get("action")).strip().lower() in ("save", "delete")
    return header.get("op") == "reload"


class RequestParser:
    """A stream's frames differ only in their `id`, so the rest is validated once."""

    def __init__(self) -> None:
        self._frames: dict[str, Request] = {}
        self._last: tuple[dict[str, Any], Request] | None = None

    def parse(self, header: dict[str, Any]) -> Request:
        if self._last and header is self._last[0]:
            return self._last[1]
        if header.get("op") != "frame" or not usable_id(header.get("id", 0)):
            return _parse(header)
        fields = header | {"id": None}
        key = repr(fields)  # unlike ==, it tells 1 from true
        if key not in self._frames:
            request = _parse(fields)
            if len(key) > MAX_KEY_CHARS:
                return request
            if len(self._frames) >= MAX_REMEMBERED:
                self._frames.clear()
            self._frames[key] = request
        self._last = header, self._frames[key]
        return self._frames[key]


def _parse(header: dict[str, Any]) -> Request:
    op = header.get("op")
    model = OPS.get(op) if isinstance(op, str) else None
    if model is None:
        what = "the request has no op" if op is None else f"unknown op {quote(op)}"
        raise LeddError("unknown_op", f"{what}. {suggest(op if isinstance(op, str) else '', OPS)}")
    if len(header) > 2 * len(model.model_fields):
        raise LeddError("bad_request", f"too many keys. {op} takes {', '.join(model.model_fields)}.")
    try:
        return model.model_validate(header)
    except ValidationError as error:
        raise LeddError("bad_request", " ".join(explain(error, model))) from None


def reply_to(header: dict[str, Any], result: dict[str, Any] | LeddError) -> dict[str, Any]:
    reply = {"id": header["id"]} if usable_id(header.get("id")) else {}
    if isinstance(result, LeddError):
        return reply | {"ok": False, "error": {"code": result.code, "message": result.message}}
    return reply | {"ok": True} | result


def encode_reply(request_id: Any, result: dict[str, Any] | LeddError) -> bytes:
    if result == {} and type(request_id) is int:  # the reply to each frame, for which json is costly
        return b'{"id": %d, "ok": true}\n' % request_id
    return encode(reply_to({"id": request_id}, result))
