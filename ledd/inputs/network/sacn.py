"""sACN (ANSI E1.31)."""

import math
import struct
from collections.abc import Sequence
from typing import NamedTuple

from ledd.config.inputs import UNIVERSES
from ledd.inputs.network.feed import MAX_SENDERS, Drop, Feed, remember
from ledd.inputs.network.receiver import Arrival, payload
from ledd.inputs.network.universes import UniverseReceiver

_ROOT = struct.Struct(">4x12s2xI16s2xI")
_DATA = struct.Struct(">108xBHBBH2xB5xHB")
_IDENTIFIER = b"ASC-E1.17\0\0\0"
_DATA_VECTORS, _SYNC_VECTORS, _DISCOVERY_VECTORS = (4, 2), (8, 1), (8, 2)
_SYNC_BYTES, _MOST_BYTES = 49, 638
PREVIEW, TERMINATED = 0x80, 0x40
LAPSE_S = 2.5


class Data(NamedTuple):
    cid: bytes
    priority: int
    sync_address: int
    sequence: int
    options: int
    universe: int
    start_code: int
    slots: bytes


class Sync(NamedTuple):
    address: int


class _Source(NamedTuple):
    priority: int
    heard_at: float
    sequence: int


def parse(packet: bytes) -> Data | Sync:
    if len(packet) < _SYNC_BYTES:
        raise Drop("short")
    identifier, root_vector, cid, framing_vector = _ROOT.unpack_from(packet)
    if identifier != _IDENTIFIER:
        raise Drop("malformed")
    if (root_vector, framing_vector) not in (_DATA_VECTORS, _SYNC_VECTORS):
        raise Drop("unknown")
    if len(packet) > _MOST_BYTES:
        raise Drop("oversized")
    if (root_vector, framing_vector) == _SYNC_VECTORS:
        return Sync(int.from_bytes(packet[45:47]))
    if len(packet) < _DATA.size:
        raise Drop("short")
    priority, sync_address, sequence, options, universe, vector, count, start_code = _DATA.unpack_from(packet)
    if vector != 2 or not count or priority > 200:
        raise Drop("malformed")
    slots = payload(packet, _DATA.size, count - 1)  # the count takes in the start code
    return Data(cid, priority, sync_address, sequence, options, universe, start_code, slots)


class SacnReceiver(UniverseReceiver):
    """Takes sACN data and sync, and picks the winning source of each universe."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        self.multicast = self._mapped = frozenset(each for feed in feeds for each in feed.setup.universes)
        self._sync_addresses: dict[int, None] = {}
        self._synced_at: dict[tuple[str, int], float] = {}
        # By universe, then by CID and host: some programs all have the same CID.
        self._sources: dict[int, dict[tuple[bytes, str], _Source]] = {}

    def is_for_others(self, packet: bytes) -> bool:
        if len(packet) < _ROOT.size:
            return False
        identifier, root_vector, _, framing_vector = _ROOT.unpack_from(packet)
        return identifier == _IDENTIFIER and (root_vector, framing_vector) == _DISCOVERY_VECTORS

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> None:
        parsed, host, now = parse(packet), arrival.host, arrival.now
        if isinstance(parsed, Sync):
            remember(self._synced_at, (host, parsed.address), now)
            self.latch((host, parsed.address))
            return
        takers = self.takers(parsed.universe, feeds, arrival)
        if not takers:
            return
        if parsed.options & TERMINATED:
            if self._live(parsed.universe, now).pop((parsed.cid, host), None):
                for taker in takers:
                    if not any(self._live(universe, now) for universe in taker.feed.setup.universes):
                        taker.feed.release()
            return
        if parsed.options & PREVIEW:
            raise Drop("preview")
        if parsed.start_code:
            raise Drop("start_code")
        self._arbitrate(parsed, host, now)
        if parsed.sync_address in UNIVERSES["sacn"] and parsed.sync_address not in self.multicast:
            remember(self._sync_addresses, parsed.sync_address, None)
            self.multicast = self._mapped.union(self._sync_addresses)
        # Some senders name a sync address and never send to it, so wait only for one that is in use.
        sync = (host, parsed.sync_address)
        in_use = parsed.sync_address and now - self._synced_at.get(sync, -math.inf) < LAPSE_S
        for taker in takers:
            self.add(taker, parsed.universe, parsed.slots, arrival, sync if in_use else None)

    def _live(self, universe: int, now: float) -> dict[tuple[bytes, str], _Source]:
        known = self._sources.get(universe, {})
        self._sources[universe] = {
            key: source for key, source in known.items() if now - source.heard_at < LAPSE_S
        }
        return self._sources[universe]

    def _arbitrate(self, data: Data, host: str, now: float) -> None:
        sources, key = self._live(data.universe, now), (data.cid, host)
        if key in sources and -20 < (data.sequence - sources[key].sequence + 128) % 256 - 128 <= 0:
            raise Drop("out_of_order")
        sources[key] = _Source(data.priority, now, data.sequence)
        if len(sources) > MAX_SENDERS:
            del sources[min(sources, key=lambda each: sources[each])]  # the lowest, and of those the quietest
        if data.priority < max(source.priority for source in sources.values()):
            raise Drop("outranked")
