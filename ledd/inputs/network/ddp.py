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
CONFIG, STATUS = 250, 251
_DISPLAYS = (0, 1, 255)  # 1 is the display and 255 is all. Some senders leave it at 0.
# Channels per pixel by the type byte, less its top bit. Senders are loose about how they mark 8 bits.
_UNMARKED = (0x00, 0x01, 0x03)
_TYPES = dict.fromkeys((*_UNMARKED, 0x0A, 0x0B, 0x0D), 3) | {0x1A: 4, 0x1B: 4}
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
    data_start = _HEADER.size + (4 if flags & TIMECODE else 0)
    # In a query the length is how much is asked for.
    data = b"" if flags & QUERY else payload(packet, data_start, length)
    return Packet(flags, sequence, kind, ident, offset, data)


def discovery_reply(query: Packet, feeds: Sequence[Feed]) -> bytes:
    """xLights reads `ts` and `l` as strings."""
    ports = [
        {"port": number, "ts": "0", "l": str(feed.setup.count), "ss": feed.setup.start_offset(3)}
        for number, feed in enumerate(feeds, 1)
    ]
    status = {"man": "ledd", "mod": "ledd", "ver": __version__, "push": True}
    body = json.dumps({"status": status} if query.id == STATUS else {"config": {"ports": ports}}).encode()
    return _HEADER.pack(VERSION_1 | REPLY | PUSH, query.sequence, 0, query.id, 0, len(body)) + body


def _looks_like_rgbw(packet: Packet, feed: Feed) -> bool:
    """Return whether a frame that names no format ends where an RGBW one would."""
    config, end = feed.setup.config, packet.offset + len(packet.data)
    return (
        packet.kind in _UNMARKED
        and not config.format
        and end == feed.setup.start_offset(4) + 4 * feed.setup.count
    )


class DdpReceiver(Receiver):
    """Takes DDP data and pushes, and answers queries."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        # For each host that has sent a push, from any port: since when its data has come without one.
        self._pushers: dict[str, float | None] = {}

    def is_for_others(self, packet: bytes) -> bool:
        return len(packet) >= _HEADER.size and packet[0] & (0xC0 | REPLY) == VERSION_1 | REPLY

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> list[bytes] | None:
        parsed, host = parse(packet), arrival.host
        if parsed.flags & QUERY and parsed.id in (CONFIG, STATUS):
            self.spend_reply(arrival.now)
            return [discovery_reply(parsed, feeds)]
        if parsed.flags & QUERY or parsed.id not in _DISPLAYS:
            raise Drop("unknown")
        reached = self._write(parsed, feeds, arrival) if parsed.data else True
        # A push counts even when its own data is past the end of a target shorter than the frame.
        if self._due(bool(parsed.flags & PUSH), host, arrival.now):
            for feed in feeds:
                if feed.unshown_from == host:
                    feed.show()
        rgbw = [feed for feed in feeds if _looks_like_rgbw(parsed, feed)]
        for feed in rgbw:
            sent = f"{host} sends 4 channels for each pixel of {feed.setup.target}, but does not say so"
            self.advise(feed, "rgbw", f'{sent}. If they are RGBW, set format = "rgbw".')
        if not reached:
            raise Drop("outside_target") if rgbw else self.outside(parsed.offset, host)
        return None

    def _write(self, packet: Packet, feeds: Sequence[Feed], arrival: Arrival) -> bool:
        reached = False
        self.lowest(arrival.host, packet.offset)
        for feed in feeds:
            channels = feed.setup.channels if feed.setup.config.format else _TYPES.get(packet.kind & 0x7F)
            if channels is None:
                form = "rgbw" if packet.kind & 0x38 == 0x18 else "rgb"
                sent = f"{arrival.host} sends type {packet.kind:#04x}"
                raise Drop("unknown_type", f'{sent}. If it is 8-bit, set format = "{form}".')
            if feed.reaches(packet.offset, len(packet.data), channels):
                feed.heard(arrival.host, arrival.now)
                feed.write(arrival.host, packet.offset, packet.data, channels)
                reached = True
        return reached

    def _due(self, push: bool, host: str, now: float) -> bool:
        """Return whether to show now: on a push, or at once if the host has never pushed or has stopped."""
        if push:
            remember(self._pushers, host, None)
        elif host in self._pushers:
            since = self._pushers[host]
            self._pushers[host] = since = now if since is None else since
            return now - since > PUSH_LAPSE_S
        return True
