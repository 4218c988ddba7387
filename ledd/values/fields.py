"""The kinds of value that both the config and the requests have."""

from typing import Annotated

from pydantic import PlainSerializer, PlainValidator

from ledd.protocol.messages import COLORS
from ledd.values.colors import Color, parse_color, write_color
from ledd.values.validation import choice, number, whole

MAX_SECONDS = 7 * 86_400

AnyColor = Annotated[Color, PlainValidator(parse_color), PlainSerializer(write_color)]
Colors = Annotated[str, choice("kind of colour", COLORS)]
Gamma = Annotated[float, number(0.1, 5)]
Priority = Annotated[int, whole(0, 255)]
Share = Annotated[float, number(0, 1, units={"%": 0.01})]
Speed = Annotated[float, number(0.01, 100)]
