"""The fields of a command in WLED's JSON API. No I/O."""

import re
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, PlainValidator, StrictBool, ValidationError

from ledd.base.errors import LeddError, quote
from ledd.protocol.framing import parse_header
from ledd.values.colors import Color
from ledd.values.validation import explain, whole

MAX_SEGMENTS = 256
TOGGLE = "t"


class Run(NamedTuple):
    """Pixels of one colour, up to but not including `stop`."""

    start: int
    stop: int
    color: Color


def _is_byte(value: Any) -> bool:
    return type(value) is int and 0 <= value <= 255


def _color(value: Any) -> Color:
    levels = value
    if isinstance(value, str) and re.fullmatch("#?([0-9a-fA-F]{2}){3,4}", value):
        levels = list(bytes.fromhex(value.removeprefix("#")))
    elif isinstance(value, dict) and value.keys() >= set("rgb"):
        levels = [value.get(letter, 0) for letter in "rgbw"]
    if not (isinstance(levels, list) and len(levels) in (3, 4) and all(map(_is_byte, levels))):
        raise ValueError(
            f'a colour is 3 or 4 levels from 0 to 255, or text such as "FF8800", not {quote(value)}'
        )
    red, green, blue, white = (*levels, 0)[:4]
    return red, green, blue, white


def _colors(value: Any) -> list[Color | None]:
    """An empty entry leaves that colour as it is."""
    if not isinstance(value, list) or len(value) > 3:
        raise ValueError(
            f"must be a list of up to three colours, such as [[255, 136, 0]], not {quote(value)}"
        )
    return [None if each in ([], "") else _color(each) for each in value]


def _runs(value: Any) -> list[Run]:
    """Parse the field `i`. A colour is for the index or the start and stop before it, or the next pixel."""
    if not isinstance(value, list):
        raise ValueError(f"must be a list of colours and indexes, not {quote(value)}")
    runs, indexes, following = list[Run](), list[int](), 0
    for item in value:
        if type(item) is not int:
            start = indexes[0] if indexes else following
            following = max(start + 1, *indexes[1:], 0)
            runs.append(Run(start, following, _color(item)))
            indexes.clear()
        elif item < 0 or len(indexes) == 2:
            raise ValueError("a colour may follow one index, or a start and a stop, and none may be negative")
        else:
            indexes.append(item)
    if indexes:
        raise ValueError("a colour must follow the last index")
    return runs


def _switch(value: Any) -> bool | str:
    if value == TOGGLE:
        return TOGGLE
    if type(value) not in (bool, int) or value not in (0, 1):
        raise ValueError(f'must be true, false or "t", not {quote(value)}')
    return bool(value)


def _number(low: int, high: int) -> PlainValidator:
    """WLED also takes steps such as "~-10", rounds such as "1~5~", and "r" for any."""

    def check(value: Any) -> int | str:
        if isinstance(value, str) and re.fullmatch("[0-9]{1,5}", value):
            value = int(value)
        if isinstance(value, str) and re.fullmatch(
            r"r|w?~-?[0-9]{0,3}|[0-9]{1,3}~ ?[0-9]{1,3}(~-?|r)", value
        ):
            return value
        if type(value) not in (int, float) or not low <= value <= high:
            raise ValueError(f"must be a number from {low} to {high}, not {quote(value)}")
        return round(float(value))

    return PlainValidator(check)


Switch = Annotated[bool | str, PlainValidator(_switch)]
Byte = Annotated[int | str, _number(0, 255)]
Tenths = Annotated[int, whole(0, 65535)]


class Fields(BaseModel):
    """The fields that ledd has no use for are kept, to be counted."""

    model_config = ConfigDict(extra="allow", frozen=True)


class SegmentBody(Fields):
    id: Annotated[int, whole(0, MAX_SEGMENTS)] | None = None
    on: Switch | None = None
    bri: Byte | None = None
    col: Annotated[list[Color | None], PlainValidator(_colors)] | None = None
    cct: Annotated[int, whole(0, 15_000)] | None = None
    fx: Byte | None = None
    pal: Byte | None = None
    sx: Byte | None = None
    ix: Byte | None = None
    frz: Switch | None = None
    i: Annotated[list[Run], PlainValidator(_runs)] | None = None


class NightlightBody(Fields):
    on: StrictBool | None = None
    dur: Annotated[int, whole(1, 255)] | None = None


class Body(Fields):
    on: Switch | None = None
    bri: Byte | None = None
    tt: Tenths | None = None
    transition: Tenths | None = None
    ps: Annotated[int | str, _number(-1, 255)] | None = None
    pl: Annotated[int, whole(-1, 255)] | None = None
    np: StrictBool = False
    live: StrictBool | None = None
    nl: NightlightBody | None = None
    seg: list[SegmentBody] = []
    names_no_segment: StrictBool = False
    """Whether `seg` was one object without an `id`."""


def parse_body(data: bytes) -> Body:
    """Return a command's fields, or raise LeddError."""
    try:
        fields = parse_header(data)
    except LeddError:
        raise LeddError(
            "bad_json", f'a command is a JSON object, such as {{"on": true}}, not {quote(data[:80])}.'
        ) from None
    segments = fields.get("seg")
    fields["names_no_segment"] = isinstance(segments, dict) and segments.get("id") is None
    if isinstance(segments, dict):
        fields["seg"] = [segments]
    elif isinstance(segments, list) and len(segments) > MAX_SEGMENTS:
        raise LeddError("bad_request", f"seg: at most {MAX_SEGMENTS} are allowed, not {len(segments)}.")
    try:
        return Body.model_validate(fields)
    except ValidationError as error:
        raise LeddError("bad_request", next(explain(error, Body))) from None
