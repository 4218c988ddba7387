"""Open Pixel Control, with Fadecandy's colour correction."""

import struct
from collections.abc import Sequence
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import BaseModel, Field

from ledd.config.inputs import DEFAULT_TIMEOUT_S
from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.receiver import Arrival, Receiver, payload
from ledd.values.fields import Gamma

_HEADER = struct.Struct(">BBH")
PIXELS, SYSTEM = 0, 255
_COLOR_CORRECTION = b"\0\1\0\1"  # Fadecandy's system id, and its first command
Gain = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Message(NamedTuple):
    channel: int
    command: int
    data: bytes


class _Correction(BaseModel):
    gamma: Gamma | None = None
    whitepoint: tuple[Gain, Gain, Gain] = (1, 1, 1)


def parse(packet: bytes) -> Message:
    if len(packet) < _HEADER.size:
        raise Drop("short")
    channel, command, length = _HEADER.unpack_from(packet)
    return Message(channel, command, payload(packet, _HEADER.size, length))


class Splitter:
    """Cuts a TCP stream into messages. It buffers at most one unfinished one, of 64 KiB."""

    def __init__(self) -> None:
        self.unfinished = bytearray()

    def feed(self, data: bytes | memoryview) -> None:
        self.unfinished += data

    def next(self) -> bytes | None:
        size = _HEADER.size + int.from_bytes(self.unfinished[2:4])
        if len(self.unfinished) < size:
            return None
        message = bytes(self.unfinished[:size])
        del self.unfinished[:size]
        return message


class OpcReceiver(Receiver):
    """Takes Open Pixel Control's pixels, and Fadecandy's colour correction."""

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> None:
        channel, command, data = parse(packet)
        takers = [feed for feed in feeds if channel in (0, feed.setup.config.channel)]
        if command == SYSTEM and data.startswith(_COLOR_CORRECTION):
            _correct(data[len(_COLOR_CORRECTION) :], takers)
        elif command != PIXELS:
            raise Drop("unknown")
        elif not takers:
            advice = (
                f"{arrival.host} sends on channel {channel}, which no input takes. Set channel = {channel}."
            )
            raise Drop("unmapped_channel", advice, channel)
        elif not data:
            raise Drop("short")
        elif not (takers := [feed for feed in takers if feed.reaches(0, len(data), feed.setup.channels)]):
            raise self.outside(0, arrival.host)
        for feed in takers:
            feed.heard(arrival.host, arrival.now)
            if command == PIXELS:
                feed.write(arrival.host, 0, data, feed.setup.channels)
            else:
                feed.show_again(arrival.host)
            if feed.setup.config.timeout_s is None:  # a sender's parting black must not cover all for good
                feed.options = feed.options._replace(timeout_s=DEFAULT_TIMEOUT_S if feed.is_black else None)
            feed.show()


def _correct(text: bytes, feeds: Sequence[Feed]) -> None:
    """Sketches use the white point as their brightness. As on a Fadecandy, it comes before gamma."""
    try:
        correction = _Correction.model_validate_json(text)
    except ValueError:
        raise Drop("malformed") from None
    for feed in feeds:
        feed.options = feed.options._replace(gamma=correction.gamma or feed.setup.config.gamma)
        feed.gains = (*map(partial(min, 1.0), correction.whitepoint), 1.0)
