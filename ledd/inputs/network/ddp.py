"""DDP, the Distributed Display Protocol (3waylabs)."""

import json
import struct
from collections.abc import Sequence
from typing import NamedTuple

from ledd import __version__
from ledd.inputs.network.feed import Drop, Feed, remember
from ledd.inputs.network.receiver import Arrival, Receiver, payload

_HEADER = struct.Struct(">BBBBIH")
VERSION_1, TIMECODE, REPLY, QUERY, PUSH = 0x40, 0x10, 0x04, 0x02, 0x01
DISPLAY, CONFIG, STATUS, ALL = 1, 250, 251, 255
# Channels per pixel by the type byte, less its top bit. Senders use 0, 1 and 0x0D loosely for 8-bit RGB.
_TYPES = {0x00: 3, 0x01: 3, 0x0B: 3, 0x0D: 3, 0x1B: 4}
PUSH_LAPSE_S = 2.5


class Packet(NamedTuple):
    flags: int
    sequence: int
    kind: int
    id: int
    offset: int
    data: bytes


def parse(packet: bytes) -> Packet:
    if len(packet) < _HEADER.size:
        raise Drop("short")
    flags, sequence, kind, ident, offset, length = _HEADER.unpack_from(packet)
    if flags & 0xC0 != VERSION_1:
        raise Drop("malformed")
    # In a query the length is how much is asked for.
    data = b"" if flags & QUERY else payload(packet, _HEADER.size + (4 if flags & TIMECODE else 0), length)
    return Packet(flags, sequence, kind, ident, offset, data)


def discovery_reply(query: Packet, feeds: Sequence[Feed]) -> bytes:
    """xLights reads `ts` and `l` as strings."""
    ports = [
        {"port": number, "ts": "0", "l": str(feed.setup.count), "ss": feed.setup.config.start_offset}
        for number, feed in enumerate(feeds, 1)
    ]
    status = {"man": "ledd", "mod": "ledd", "ver": __version__, "push": True}
    body = json.dumps({"status": status} if query.id == STATUS else {"config": {"ports": ports}}).encode()
    return _HEADER.pack(VERSION_1 | REPLY | PUSH, query.sequence, 0, query.id, 0, len(body)) + body


class DdpReceiver(Receiver):
    """Takes DDP data and pushes, and answers queries."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        # The hosts that push (from any port), and since when each has sent data without.
        self._pushers: dict[str, float | None] = {}

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> list[bytes] | None:
        parsed, host = parse(packet), arrival.host
        if parsed.flags & (QUERY | REPLY) == QUERY and parsed.id in (CONFIG, STATUS):
            self.spend_reply(arrival.now)
            return [discovery_reply(parsed, feeds)]
        if parsed.flags & (QUERY | REPLY) or parsed.id not in (DISPLAY, ALL):
            raise Drop("unknown")
        reached = self._write(parsed, feeds, arrival) if parsed.data else True
        # A push counts even when its own data is past the end of a target shorter than the frame.
        if self._due(bool(parsed.flags & PUSH), host, arrival.now):
            for feed in feeds:
                if feed.unshown_from == host:
                    feed.show()
        if not reached:
            raise self.outside(parsed.offset, host)
        return None

    def _write(self, packet: Packet, feeds: Sequence[Feed], arrival: Arrival) -> bool:
        reached = False
        self.lowest(arrival.host, packet.offset)
        for feed in feeds:
            channels = feed.setup.channels if feed.setup.config.format else _TYPES.get(packet.kind & 0x7F)
            if channels is None:
                advice = f'{arrival.host} sends type {packet.kind:#04x}. If it is 8-bit, set format = "rgb".'
                raise Drop("unknown_type", advice)
            if feed.reaches(packet.offset, len(packet.data), channels):
                feed.heard(arrival.host, arrival.now)
                feed.write(arrival.host, packet.offset, packet.data, channels)
                reached = True
        return reached

    def _due(self, push: bool, host: str, now: float) -> bool:
        """Return whether to show now: on a push, before the host's first, and if it stops pushing."""
        if push:
            remember(self._pushers, host, None)
        elif host in self._pushers:
            since = self._pushers[host]
            self._pushers[host] = since = now if since is None else since
            return now - since > PUSH_LAPSE_S
        return True
