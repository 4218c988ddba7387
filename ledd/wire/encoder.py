"""Pixels to SPI bytes, by table look-up into a buffer that is made once."""

from dataclasses import dataclass

import numpy as np

from ledd.base.pixels import CHANNELS, Pixels
from ledd.wire.plan import Plan


@dataclass(frozen=True, eq=False)
class Buffer:
    """One whole write: a low gap, the data, a low gap."""

    whole: memoryview
    data: Pixels
    """A view of the part between the gaps, a row for each channel."""


class Encoder:
    """Encodes `count` pixels, sending their columns as `order` names them."""

    def __init__(self, plan: Plan, order: str, count: int) -> None:
        self.plan = plan
        self.channels_per_led = len(order)
        self.channels = count * len(order)
        self.frame_bytes = plan.frame_bytes(self.channels)
        self._columns = [CHANNELS.index(letter) for letter in order]
        self._levels = np.zeros((count, len(order)), np.intp)
        patterns = np.array([[int(bit) for bit in shape] for shape in (plan.zero, plan.one)], np.uint8)
        led_bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        self._table = np.packbits(patterns[led_bits].reshape(256, -1), axis=1)

    def new_buffer(self) -> Buffer:
        whole = np.zeros(self.frame_bytes, np.uint8)
        data = whole[self.plan.gap_bytes :][: self.channels * self.plan.spi_bits]
        return Buffer(whole.data, data.reshape(-1, self.plan.spi_bits))

    def encode(self, pixels: Pixels, buffer: Buffer) -> None:
        for place, column in enumerate(self._columns):
            self._levels[:, place] = pixels[:, column]
        # In the default mode numpy would fill a temporary copy first.
        self._table.take(self._levels.reshape(-1), axis=0, out=buffer.data, mode="clip")

    def cut(self, buffer: Buffer, count: int) -> bytes:
        """Return a write that reaches only the buffer's first `count` pixels."""
        channels = count * self.channels_per_led
        end = self.plan.gap_bytes + channels * self.plan.spi_bits
        return bytes(buffer.whole[:end]).ljust(self.plan.frame_bytes(channels), b"\0")

    def wire_order(self, pixels: Pixels) -> Pixels:
        """Return the pixels' levels in the order in which they are sent."""
        return pixels[:, self._columns].reshape(-1)

    def to_bytes(self, pixels: Pixels) -> bytes:
        buffer = self.new_buffer()
        self.encode(pixels, buffer)
        return bytes(buffer.whole)
