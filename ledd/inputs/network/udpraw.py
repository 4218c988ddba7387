"""Hyperion's raw UDP: a datagram has the levels, and nothing else."""

from collections.abc import Sequence

from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.receiver import Arrival, Receiver


class RawReceiver(Receiver):
    """Takes each datagram as a frame."""

    def handle(self, packet: bytes, feeds: Sequence[Feed], arrival: Arrival) -> None:
        if not packet:
            raise Drop("short")
        # There is no header to check, so this is all that tells a frame from a stray packet.
        if not (feeds := [feed for feed in feeds if len(packet) % feed.setup.channels == 0]):
            advice = f'{arrival.host} sends {len(packet)} bytes, which are not whole pixels. Check "format".'
            raise Drop("malformed", advice)
        if not (feeds := [feed for feed in feeds if feed.reaches(0, len(packet), feed.setup.channels)]):
            raise self.outside(0, arrival.host)
        for feed in feeds:
            feed.heard(arrival.host, arrival.now)
            feed.write(arrival.host, 0, packet, feed.setup.channels)
            feed.show()
