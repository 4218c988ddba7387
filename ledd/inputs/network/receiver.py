"""What the protocols share: one receiver serves all the inputs on a port."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledd.base.errors import LeddError
from ledd.base.throttle import Throttle
from ledd.inputs.network.feed import Drop, Feed, remember

log = logging.getLogger(__name__)

ETHERNET_BYTES = 1500
REPLY_BURST = 6
REPLIES_PER_S = 2


class Arrival(NamedTuple):
    host: str
    now: float
    local: str = "0.0.0.0"
    """Our own address, as the sender reaches it."""
    broadcast: bool = False


class Node(NamedTuple):
    """What this machine tells a program that looks for it."""

    name: str = "ledd"
    mac: bytes = bytes(6)


def payload(packet: bytes, start: int, stated: int) -> bytes:
    """Return the bytes that a header announces. Padding after them is fine, within one Ethernet frame."""
    if len(packet) < start + stated:
        raise Drop("short")
    if len(packet) > max(start + stated, ETHERNET_BYTES):
        raise Drop("oversized")
    return packet[start : start + stated]


class Receiver:
    """The base of each protocol's logic: it takes a port's packets and writes to its feeds."""

    reply_port: int | None = None
    """Where the protocol wants its replies, whichever port the query came from."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        self.feeds = feeds
        self.node_at: Callable[[str], Node] = lambda local: Node()
        self.multicast: frozenset[int] = frozenset()
        """The sACN universes whose groups it needs."""
        self._logged = Throttle(math.inf, most=6)
        self._replies_spent_until = -math.inf
        self._lowest: dict[str, int] = {}

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> list[bytes] | None:
        """Use a packet for the feeds that allow its sender, and give any replies. Raises Drop."""
        raise NotImplementedError

    def is_for_others(self, packet: bytes) -> bool:
        """Return whether a packet is sound, but part of other devices' talk. It is then not even counted."""
        return False

    @property
    def deadline(self) -> float:
        """When `tick` is next wanted."""
        return min(feed.lapses_at for feed in self.feeds)

    def tick(self, now: float) -> None:
        """Do what has waited long enough."""
        for feed in self.feeds:
            if feed.lapses_at <= now:
                self._lapsed(feed)
                feed.forget()

    def _lapsed(self, feed: Feed) -> None:
        config = feed.setup.config
        # A WLED sender names its own timeout.
        if feed.frames and not feed.is_black and config.timeout_s is None and config.protocol != "wled":
            self.advise(
                feed,
                "lapsed",
                f"the picture on {feed.setup.target} ended after {feed.options.timeout_s:g} s without a "
                "frame. If the sender sends only when something changes, set timeout_s = 0.",
            )

    def receive(self, packet: bytes, arrival: Arrival) -> list[bytes]:
        """Take a packet, and return the replies to it. This never raises."""
        if self.is_for_others(packet):
            return []
        feeds = self.admitting(arrival)
        return (self.guarded(lambda: self.handle(packet, feeds, arrival), arrival) or []) if feeds else []

    def admitting(self, arrival: Arrival) -> list[Feed]:
        """Return the feeds that allow a host. If none does, that counts as a drop."""
        feeds = [feed for feed in self.feeds if feed.allows(arrival.host)]
        if not feeds:
            advice = f"packets from {arrival.host} are refused. To take them, add it to allow."
            self.count(Drop("not_allowed", advice), arrival)
        return feeds

    def guarded(self, work: Callable[[], list[bytes] | None], arrival: Arrival) -> list[bytes] | None:
        try:
            return work()
        except Drop as drop:
            self.count(drop, arrival)
        except LeddError as error:
            self.count(Drop(error.code, error.message), arrival)
        return None

    def count(self, drop: Drop, arrival: Arrival) -> None:
        """Count a drop against every input on the port."""
        for feed in self.feeds:
            feed.dropped(drop, arrival.host, arrival.now)
        if drop.advice:
            self._log_once((drop.reason, drop.about), drop.advice)

    def advise(self, feed: Feed, topic: str, advice: str) -> None:
        """Name a setting that seems wrong, although the packets can be used."""
        feed.advice = advice
        self._log_once((topic, feed.setup.target), advice)

    def _log_once(self, key: object, advice: str) -> None:
        if self._logged.allows(key, 0):
            setup = self.feeds[0].setup
            log.warning("%s on %s: %s", setup.config.protocol, setup.listen, advice)

    def spend_reply(self, now: float) -> None:
        """Use up one reply, or drop the query. Unlimited replies could be turned on a third party."""
        until = max(self._replies_spent_until, now) + 1 / REPLIES_PER_S
        if until - now > REPLY_BURST / REPLIES_PER_S:
            raise Drop("rate_limited")
        self._replies_spent_until = until

    def lowest(self, host: str, place: int) -> int:
        """Note a universe or an offset, and give the host's lowest so far: where its picture starts."""
        if place < self._lowest.get(host, place + 1):
            remember(self._lowest, host, place)
        return self._lowest[host]

    def outside(self, offset: int, host: str) -> Drop:
        setup = self.feeds[0].setup
        start, lowest = setup.config.start_offset, self.lowest(host, offset)
        taken = f"{setup.target} takes {start} to {start + setup.count * setup.channels - 1}"
        fix = f"set start_offset = {offset if lowest == start else lowest}"
        if setup.comes_with_wled:
            return Drop("outside_target", f"{host} sends more pixels than there are. Lower its count.")
        return Drop(
            "outside_target",
            f"{host} sends offset {offset}, but {taken}. Have it send {setup.count} pixels, or {fix}.",
        )
