"""WLED's UDP realtime protocols: WARLS, DRGB, DRGBW, DNRGB and DNRGBW."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.receiver import ETHERNET_BYTES, Arrival, Receiver
from ledd.inputs.network.universes import STRAGGLER_S

_CHANNELS = {1: 3, 2: 3, 3: 4, 4: 3, 5: 4}
RELEASE, ENDLESS = 0, 255
FULL_BYTES = 1440


class Packet(NamedTuple):
    timeout_s: int
    channels: int
    runs: list[tuple[int, bytes]]
    """Each a byte offset and the bytes that go there."""
    may_go_on: bool = False
    """Whether it can be one of several packets of a frame."""


def parse(packet: bytes) -> Packet:
    if len(packet) < 2:
        raise Drop("short")
    if len(packet) > ETHERNET_BYTES:
        raise Drop("oversized")
    mode, timeout_s, body = packet[0], packet[1], packet[2:]
    if mode not in _CHANNELS:
        raise Drop("unknown")
    channels, start = _CHANNELS[mode], 0
    if not body or timeout_s == RELEASE:
        return Packet(timeout_s, channels, [])
    if mode >= 4:
        start, body = int.from_bytes(body[:2]), body[2:]
    if not body or len(body) % (4 if mode == 1 else channels):
        raise Drop("short")
    if mode == 1:
        return Packet(timeout_s, 3, [(3 * body[at], body[at + 1 : at + 4]) for at in range(0, len(body), 4)])
    return Packet(timeout_s, channels, [(start * channels, body)], mode >= 4 or len(body) >= FULL_BYTES)


class WledReceiver(Receiver):
    """Takes WLED's realtime modes. They mark no end of a frame, so that is told from the offsets."""

    def __init__(self, feeds: Sequence[Feed]) -> None:
        super().__init__(feeds)
        self._unfinished: dict[Feed, tuple[int, float]] = {}
        """For each feed with a part of a frame, the offset of its last packet and when to wait no longer."""

    def is_for_others(self, packet: bytes) -> bool:
        return len(packet) >= 2 and packet[0] == 0  # the notifier, by which WLED's nodes keep in step

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> None:
        timeout_s, channels, runs, may_go_on = parse(packet)
        if runs:
            feeds = [f for f in feeds if any(f.reaches(offset, len(data), channels) for offset, data in runs)]
            if not feeds:
                raise self.outside(runs[0][0], arrival.host)
        for feed in feeds:
            if feed in self._unfinished and runs and runs[0][0] <= self._unfinished[feed][0]:
                self._show(feed)  # the next frame has begun
            feed.heard(arrival.host, arrival.now)
            if timeout_s == RELEASE:
                feed.release()
                continue
            wanted_s = timeout_s if feed.setup.config.timeout_s is None else feed.setup.timeout_s
            feed.options = feed.options._replace(timeout_s=None if timeout_s == ENDLESS else wanted_s)
            for offset, data in runs:
                feed.write(arrival.host, offset, data, channels)
            if not runs:
                feed.prolong()
            elif may_go_on and feed.reaches(runs[0][0] + len(runs[0][1]), 1, channels):
                self._unfinished[feed] = runs[0][0], arrival.now + STRAGGLER_S
            else:
                self._show(feed)

    def _show(self, feed: Feed) -> None:
        self._unfinished.pop(feed, None)
        feed.show()

    @property
    def deadline(self) -> float:
        return min(super().deadline, *(due for _, due in self._unfinished.values()), math.inf)

    def tick(self, now: float) -> None:
        for feed, (_, due) in list(self._unfinished.items()):
            if due <= now:
                self.guarded(partial(self._show, feed), Arrival(feed.unshown_from or "", now))
        super().tick(now)
