"""Put a frame together from its universes, for sACN and Art-Net."""

import math
from collections.abc import Sequence

from ledd.inputs.network.feed import Drop, Feed, remember
from ledd.inputs.network.receiver import Arrival, Receiver

STRAGGLER_S = 0.01


class Assembly:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.deadline = math.inf
        self.awaits: object = None
        """The sync that the data in the buffer waits for."""
        self._arrived: set[int] = set()
        self._sent_channels: dict[int, int] = {}

    def other_size(self, universe: int, slots: bytes) -> int | None:
        """Return the channels per universe that the sender seems to use, if they are not the input's."""
        setup, size = self.feed.setup, self.feed.setup.universe_size
        if setup.config.channels_per_universe:
            return None
        self._sent_channels[universe] = len(slots)
        if universe != setup.universes[-1] and any(slots[size:]):  # zeros may be padding
            return len(slots)
        before = self._sent_channels.get(universe - 1, size)
        return before if before < size else None

    def add(self, universe: int, slots: bytes, arrival: Arrival, sync: object = None) -> None:
        feed, setup = self.feed, self.feed.setup
        if universe in self._arrived:  # the next frame has begun
            self.show()
        feed.heard(arrival.host, arrival.now)
        offset = (universe - setup.first_universe) * setup.universe_size
        feed.write(arrival.host, offset, slots[: setup.universe_size], setup.channels)
        self.awaits = sync
        if sync:
            self._reset()
            feed.prolong()
            return
        self._arrived.add(universe)
        # The last universe ends a frame, unless it came first: some senders count down.
        if len(self._arrived) == len(setup.universes) or (
            universe == setup.universes[-1] and len(self._arrived) > 1
        ):
            self.show()
        else:
            self.deadline = arrival.now + STRAGGLER_S

    def show(self) -> None:
        self._reset()
        self.feed.show()

    def _reset(self) -> None:
        self._arrived.clear()
        self.deadline = math.inf


class UniverseReceiver(Receiver):
    """The base of the protocols that spread a frame over DMX universes."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        self._assemblies = {feed: Assembly(feed) for feed in feeds}
        self._aligned: dict[str, None] = {}
        """The hosts that have sent the first universe of an input."""

    def takers(self, universe: int, feeds: Sequence[Feed], arrival: Arrival) -> list[Assembly]:
        host = arrival.host
        lowest = self.lowest(host, universe)
        if found := [self._assemblies[feed] for feed in feeds if universe in feed.setup.universes]:
            if any(universe == each.feed.setup.universes[0] for each in found):
                remember(self._aligned, host, None)
            return found
        if arrival.broadcast and host in self._aligned:
            return []  # another node's part of the show
        taken = ", ".join(
            f"{f.setup.target} takes {f.setup.universes[0]} to {f.setup.universes[-1]}" for f in feeds
        )
        if any(lowest == feed.setup.universes[0] for feed in feeds):
            fix = f"To use it, add an input with universe = {universe}."
        else:
            fix = f"If its picture starts at {lowest}, set universe = {lowest}."
        raise Drop("unmapped_universe", f"{host} sends universe {universe}, but {taken}. {fix}", universe)

    def add(self, taker: Assembly, universe: int, slots: bytes, arrival: Arrival, sync: object) -> None:
        if size := taker.other_size(universe, slots):
            self.advise(
                taker.feed,
                "universe_size",
                f"{arrival.host} sends {size} channels in a universe, but {taker.feed.setup.target} takes "
                f"{taker.feed.setup.universe_size} from each. If the LEDs after the first universe are "
                f"wrong, set channels_per_universe = {size}.",
            )
        taker.add(universe, slots, arrival, sync)

    def latch(self, sync: object) -> None:
        for assembly in self._assemblies.values():
            if assembly.awaits == sync:
                assembly.show()

    @property
    def deadline(self) -> float:
        return min(super().deadline, *(assembly.deadline for assembly in self._assemblies.values()))

    def tick(self, now: float) -> None:
        for assembly in self._assemblies.values():
            if assembly.deadline <= now:
                self.guarded(assembly.show, Arrival(assembly.feed.unshown_from or "", now))
        super().tick(now)
