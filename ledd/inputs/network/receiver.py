"""What the protocols share: one receiver serves all the inputs on a port."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledd.errors import LeddError
from ledd.inputs.network.feed import Drop, Feed
from ledd.throttle import Throttle

log = logging.getLogger(__name__)

ETHERNET_BYTES = 1500
REPLY_BURST = 6
REPLIES_PER_S = 2


class Arrival(NamedTuple):
    host: str
    now: float
    local: str = "0.0.0.0"
    """Our own address, as the sender reaches it."""


def payload(packet: bytes, start: int, stated: int) -> bytes:
    """The bytes that a header announces. Padding after them is fine, within one Ethernet frame."""
    if len(packet) < start + stated:
        raise Drop("short")
    if len(packet) > max(start + stated, ETHERNET_BYTES):
        raise Drop("oversized")
    return packet[start : start + stated]


class Receiver:
    def __init__(self, feeds: Sequence[Feed]) -> None:
        self.feeds = feeds
        self.multicast: frozenset[int] = frozenset()
        """The sACN universes whose groups it needs."""
        self._logged = Throttle(math.inf, most=6)
        self._replies_spent_until = -math.inf

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> list[bytes] | None:
        """Use a packet for the feeds that allow its sender, and give any replies. Raises Drop."""
        raise NotImplementedError

    @property
    def deadline(self) -> float:
        """When `tick` is next wanted."""
        return math.inf

    def tick(self, now: float) -> None:
        """Show what has waited long enough."""

    def receive(self, packet: bytes, arrival: Arrival) -> list[bytes]:
        """It never raises."""
        feeds = self.admitting(arrival.host)
        return (self.guarded(lambda: self.handle(packet, feeds, arrival)) or []) if feeds else []

    def admitting(self, host: str) -> list[Feed]:
        """The feeds that allow a host. If none does, that counts as a drop."""
        feeds = [feed for feed in self.feeds if feed.allows(host)]
        if not feeds:
            self.count(
                Drop("not_allowed", f"packets from {host} are refused. To take them, add it to allow.")
            )
        return feeds

    def guarded(self, work: Callable[[], list[bytes] | None]) -> list[bytes] | None:
        try:
            return work()
        except Drop as drop:
            self.count(drop)
        except LeddError as error:
            self.count(Drop(error.code, error.message))
        return None

    def count(self, drop: Drop) -> None:
        """A drop counts against every input on the port."""
        for feed in self.feeds:
            feed.dropped(drop.reason)
        if drop.advice and self._logged.allows((drop.reason, drop.about), 0):
            setup = self.feeds[0].setup
            log.warning("%s on %s: %s", setup.config.protocol, setup.listen, drop.advice)

    def spend_reply(self, now: float) -> None:
        """A reply is larger than its query, so unlimited ones could be turned on a third party."""
        until = max(self._replies_spent_until, now) + 1 / REPLIES_PER_S
        if until - now > REPLY_BURST / REPLIES_PER_S:
            raise Drop("rate_limited")
        self._replies_spent_until = until

    def outside(self, offset: int, host: str) -> Drop:
        setup = self.feeds[0].setup
        start = setup.config.start_offset
        return Drop(
            "outside_target",
            f"{host} sends data at offset {offset}, but {setup.target} takes {start} to "
            f"{start + setup.count * setup.channels - 1}. If its picture starts there, set start_offset = "
            f"{offset}; otherwise have it send {setup.count} pixels.",
        )
