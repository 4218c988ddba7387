"""Pixels to SPI bytes: the word format, and then the line code by table look-up into a lasting buffer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Drive, Pixels
from ledd.wire.plan import Plan
from ledd.wire.words import COLUMNS, UNUSED, WordFormat


@dataclass(frozen=True, eq=False)
class Buffer:
    """One whole write: a low gap, the data, a low gap."""

    whole: memoryview
    data: Pixels
    """A view of the part between the gaps, a row for each byte of the words."""


class Encoder:
    """Encodes the frames of one chain."""

    def __init__(self, plan: Plan, words: WordFormat) -> None:
        self.plan = plan
        self.words = words
        self.frame_bytes = plan.frame_bytes(words.size)
        patterns = np.array([[int(bit) for bit in shape] for shape in (plan.zero, plan.one)], np.uint8)
        led_bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        self._table = np.packbits(patterns[led_bits].reshape(256, -1), axis=1)
        self._bytes = self._black_words()
        self._copies = self._find_copies(self._bytes)

    def _black_words(self) -> NDArray[np.intp]:
        return np.frombuffer(self.plan.black_words(self.words.size), np.uint8).astype(np.intp)

    def _find_copies(self, into: NDArray[np.intp]) -> list[tuple[NDArray[np.intp], slice, int]]:
        """Return, for each byte of each section's word, its places in `into` and where a frame has it."""
        words, depth, copies = self.words, self.words.bits // 8, []
        for leds, at, order in words.runs():
            size = words.word_bytes(order)
            section = into[at:][: (leds.stop - leds.start) * size].reshape(-1, size)[:, len(words.header) :]
            for place in range(len(order) * depth):
                if (letter := order[place // depth]) != UNUSED:
                    copies.append((section[:, place], leds, COLUMNS.index(letter) * depth + place % depth))
        return copies

    def _fill(self, copies: list[tuple[NDArray[np.intp], slice, int]], pixels: Drive) -> None:
        source = pixels if self.words.bits == 8 else pixels.astype(">u2").view(np.uint8)
        for places, leds, column in copies:
            places[:] = source[leds, column]

    def new_buffer(self) -> Buffer:
        whole = np.zeros(self.frame_bytes, np.uint8)
        data = whole[self.plan.gap_bytes :][: self.words.size * self.plan.spi_bits]
        return Buffer(whole.data, data.reshape(-1, self.plan.spi_bits))

    def encode(self, pixels: Drive, buffer: Buffer) -> None:
        self._fill(self._copies, pixels)
        # In the default mode numpy would fill a temporary copy first.
        self._table.take(self._bytes, axis=0, out=buffer.data, mode="clip")

    def cut(self, buffer: Buffer, count: int) -> bytes:
        """Return a write that reaches only the buffer's first `count` pixels."""
        size = self.words.size_for(count)
        end = self.plan.gap_bytes + size * self.plan.spi_bits
        return bytes(buffer.whole[:end]).ljust(self.plan.frame_bytes(size), b"\0")

    def to_words(self, pixels: Drive) -> bytes:
        """Return the bytes that the chips take in. Unlike `encode`, any thread may call this."""
        words = self._black_words()
        self._fill(self._find_copies(words), pixels)
        return words.astype(np.uint8).tobytes()

    def to_bytes(self, pixels: Drive) -> bytes:
        buffer = self.new_buffer()
        self.encode(pixels, buffer)
        return bytes(buffer.whole)


def raw_encoder(plan: Plan, size: int) -> Encoder:
    """Return an encoder for one column of bytes that are in wire order already."""
    return Encoder(plan, WordFormat.uniform("r", size))
