"""Art-Net 4 (Artistic Licence)."""

import math
import socket
import struct
from collections.abc import Sequence
from typing import NamedTuple

from ledd.config.inputs import MAX_UNIVERSES, PORTS
from ledd.inputs.network.feed import Drop, Feed, remember
from ledd.inputs.network.receiver import Arrival, Node
from ledd.inputs.network.universes import UniverseReceiver

_ID = b"Art-Net\0"
POLL, POLL_REPLY, DMX, SYNC = 0x2000, 0x2100, 0x5000, 0x5200
_LEAST_BYTES = {POLL: 12, DMX: 19, SYNC: 12}
# Poll replies, diagnostics, commands, addressing, RDM, time codes, triggers and IP set-up.
_FOR_OTHERS = {
    _ID + bytes([0, high])
    for high in (0x21, 0x23, 0x24, 0x27, 0x28, 0x60, 0x70, *range(0x80, 0x85), 0x97, 0x98, 0x99, 0xF8, 0xF9)
}
_SLOTS_AT = 18
SYNC_LAPSE_S = 4


class Packet(NamedTuple):
    opcode: int
    universe: int = 0
    slots: bytes = b""


def parse(packet: bytes) -> Packet:
    """Parse a packet. Its sequence is ignored: senders count it in four ways, or not at all."""
    if len(packet) < 10:
        raise Drop("short")
    if not packet.startswith(_ID):
        raise Drop("malformed")
    opcode = int.from_bytes(packet[8:10], "little")
    if opcode not in _LEAST_BYTES:
        raise Drop("unknown")
    if len(packet) < _LEAST_BYTES[opcode]:
        raise Drop("short")
    if opcode != DMX:
        return Packet(opcode)
    stated, sent = int.from_bytes(packet[16:18]), len(packet) - _SLOTS_AT
    if max(stated, sent) > 512:
        raise Drop("oversized")
    if not 0 < stated <= sent + 1:  # Hyperion rounds its length up to an even one, but not its data
        raise Drop("short")
    return Packet(DMX, int.from_bytes(packet[14:16], "little"), packet[_SLOTS_AT:][:stated])


def poll_reply(node: Node, local: str, universe: int, feed: Feed, number: int) -> bytes:
    reply, address = bytearray(239), socket.inet_aton(local)
    names = (node.name, f"ledd on {node.name}: {feed.setup.target}", "#0001 [0000] OK")
    struct.pack_into("<8sH4sH", reply, 0, _ID, POLL_REPLY, address, feed.setup.listen.port)
    struct.pack_into(">BBH", reply, 18, universe >> 8, universe >> 4 & 15, 0x00FF)  # net, sub-net, no OEM
    reply[23] = 0xD0  # the indicators are normal, and the universe is set on the node
    struct.pack_into("17sx63sx63s", reply, 26, *(name.encode("ascii", "replace") for name in names))
    reply[173], reply[174], reply[190] = 1, 0x80, universe & 15  # one port, an output, its universe
    reply[182] = 0x80 if feed.has_picture else 0
    struct.pack_into("6s4sBB", reply, 201, node.mac, address, number, 0x08)  # 8 means 15-bit universes
    return bytes(reply)


class ArtnetReceiver(UniverseReceiver):
    """Takes ArtDmx and ArtSync, and answers ArtPoll."""

    reply_port = PORTS["artnet"]

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        self._synced_at: dict[str, float] = {}

    def is_for_others(self, packet: bytes) -> bool:
        return packet[:10] in _FOR_OTHERS

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> list[bytes] | None:
        parsed, (host, now, local, _) = parse(packet), arrival
        if parsed.opcode == POLL:
            self.spend_reply(now)
            targets = {universe: feed for feed in feeds for universe in feed.setup.universes}
            numbered = enumerate(list(targets.items())[:MAX_UNIVERSES], 1)
            node = self.node_at(local)
            return [poll_reply(node, local, *each, number) for number, each in numbered]
        if parsed.opcode == SYNC:
            remember(self._synced_at, host, now)
            self.latch(host)
        else:
            synced = now - self._synced_at.get(host, -math.inf) < SYNC_LAPSE_S
            for taker in self.takers(parsed.universe, feeds, arrival):
                self.add(taker, parsed.universe, parsed.slots, arrival, host if synced else None)
        return None
