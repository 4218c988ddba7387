"""The kinds of value that both the config and the requests have."""

from typing import Annotated

from pydantic import AfterValidator, PlainSerializer, PlainValidator

from ledd.protocol.messages import COLORS
from ledd.values.colors import Color, parse_color, write_color
from ledd.values.validation import choice, number, plain, whole

MAX_SECONDS = 7 * 86_400


def _label(text: str) -> str:
    if plain(text) != text:
        raise ValueError("must be 1 to 64 printable characters")
    return text


AnyColor = Annotated[Color, PlainValidator(parse_color), PlainSerializer(write_color)]
Colors = Annotated[str, choice("kind of colour", COLORS)]
Gamma = Annotated[float, number(0.1, 5)]
Label = Annotated[str, AfterValidator(_label)]
Priority = Annotated[int, whole(0, 255)]
Share = Annotated[float, number(0, 1, units={"%": 0.01})]
Speed = Annotated[float, number(0.01, 100)]
