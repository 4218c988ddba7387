"""What a chain has latched, as far as its writer knows. No I/O."""

from typing import NamedTuple

from ledd.base.pixels import Drive
from ledd.wire.encoder import Encoder


class Latched(NamedTuple):
    """One value, which the writer replaces after each write and the event loop may read at any time."""

    known: bool = False
    """False before the first write, since another program may have lit the chain."""
    pixels: Drive | None = None
    """The last frame or raw levels that were written; None for a dark chain."""
    exact: Encoder | None = None
    """The pixels' encoder, while every chip is sure to have latched them. A short frame relies on that."""
    unsure: Drive | None = None
    """A later frame whose write failed, and which may have arrived all the same."""
    longest: Encoder | None = None
    """Of the frames that may still light an LED, the encoder of the longest."""
    gain_setup: bytes | None = None
    """The last write that set the chips' gain."""

    @property
    def frames(self) -> list[Drive]:
        """Each frame that the chain may have latched."""
        return [frame for frame in (self.pixels, self.unsure) if frame is not None]

    def written(self, pixels: Drive, encoder: Encoder) -> "Latched":
        return Latched(True, pixels, encoder, None, self.longest, self.gain_setup)

    def failed(self, pixels: Drive) -> "Latched":
        """Note a failed write. Only the first counts: a failed strip gets no larger share of a supply."""
        return self._replace(known=True, exact=None, unsure=pixels if self.unsure is None else self.unsure)

    def darkened(self) -> "Latched":
        return Latched(known=True, gain_setup=self.gain_setup)


UNPOWERED = Latched(known=True)
"""Chips come up dark, and with their default gain."""
