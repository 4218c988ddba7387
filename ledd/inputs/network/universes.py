"""Put a frame together from its universes, for sACN and Art-Net."""

import math
from collections.abc import Sequence

from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.receiver import Arrival, Receiver

STRAGGLER_S = 0.01


class Assembly:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self.deadline = math.inf
        self.awaits: object = None
        """The sync that the data in the buffer waits for."""
        self._arrived: set[int] = set()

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

    def takers(self, universe: int, feeds: Sequence[Feed], host: str) -> list[Assembly]:
        lowest = self.lowest(host, universe)
        if found := [self._assemblies[feed] for feed in feeds if universe in feed.setup.universes]:
            return found
        taken = ", ".join(
            f"{f.setup.target} takes {f.setup.universes[0]} to {f.setup.universes[-1]}" for f in feeds
        )
        if any(lowest == feed.setup.universes[0] for feed in feeds):
            fix = f"To use it, add an input with universe = {universe}."
        else:
            fix = f"If its picture starts at {lowest}, set universe = {lowest}."
        raise Drop("unmapped_universe", f"{host} sends universe {universe}, but {taken}. {fix}", universe)

    def latch(self, sync: object) -> None:
        for assembly in self._assemblies.values():
            if assembly.awaits == sync:
                assembly.show()

    @property
    def deadline(self) -> float:
        return min(assembly.deadline for assembly in self._assemblies.values())

    def tick(self, now: float) -> None:
        for assembly in self._assemblies.values():
            if assembly.deadline <= now:
                self.guarded(assembly.show, Arrival(assembly.feed.unshown_from or "", now))
