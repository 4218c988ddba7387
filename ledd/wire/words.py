"""The word format: which bytes each chip of a chain takes, before any line code."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

COLUMNS = "rgbwc"
"""A frame's columns. Only a chain with a cool white LED has the last, and `w` is then the warm one."""
UNUSED = "x"
MAX_CHANNELS = 8


def check_order(order: str) -> bool:
    """Return whether an order names a kind of LED: colour, white, or both. `w` and `x` may repeat."""
    colors = sorted(letter for letter in order if letter in "rgb")
    return (
        set(order) <= {*COLUMNS, UNUSED}
        and len(order) <= MAX_CHANNELS
        and (colors == sorted("rgb") or (not colors and "w" in order))
        and order.count("c") <= ("w" in order)
        and ("c" not in order or order.count("w") == 1)
    )


class Section(NamedTuple):
    """A run of LEDs of one kind."""

    count: int  # type: ignore[assignment]
    order: str


@dataclass(frozen=True)
class WordFormat:
    """The words of a whole chain."""

    sections: tuple[Section, ...]
    skip: int = 0
    """The number of chips before the first section, which are sent black."""
    bits: int = 8
    header: bytes = b""
    """What precedes each LED's channels."""
    chip_bytes: int = 1
    """Where one chip drives several LEDs of one channel each: the size of its word."""
    latch_bytes: int = 1
    """A frame is filled with black to a multiple of this, for chips that latch only a whole word."""

    @classmethod
    def uniform(cls, order: str, count: int) -> "WordFormat":
        return cls((Section(count, order),))

    @cached_property
    def count(self) -> int:
        return sum(section.count for section in self.sections)

    @cached_property
    def letters(self) -> frozenset[str]:
        return frozenset("".join(section.order for section in self.sections))

    @cached_property
    def width(self) -> int:
        """The number of a frame's columns."""
        return 5 if "c" in self.letters else 4

    @cached_property
    def full(self) -> int:
        """The highest level."""
        return (1 << self.bits) - 1

    def word_bytes(self, order: str) -> int:
        return len(self.header) + len(order) * self.bits // 8

    @cached_property
    def uniform_bytes(self) -> int | None:
        """The size of every chip's word, or None if they differ."""
        size, *others = {max(self.chip_bytes, self.word_bytes(order)) for _, order in self.sections}
        return None if others else size

    def runs(self) -> Iterator[tuple[slice, int, str]]:
        """Yield each section's LEDs, the place of its first byte, and its order."""
        led, at = 0, self.skip * max(self.chip_bytes, self.word_bytes(self.sections[0].order))
        for count, order in self.sections:
            yield slice(led, led + count), at, order
            led, at = led + count, at + count * self.word_bytes(order)

    @cached_property
    def _step_bytes(self) -> int:
        return max(self.latch_bytes, self.chip_bytes)

    def size_for(self, count: int) -> int:
        """Return the number of bytes that it takes to set the first `count` LEDs."""
        leds, at, order = next(run for run in self.runs() if count <= run[0].stop)
        size: int = at + (count - leds.start) * self.word_bytes(order)
        return -(-size // self._step_bytes) * self._step_bytes

    @cached_property
    def size(self) -> int:
        return self.size_for(self.count)

    def most_leds(self, size: int) -> int:
        """Return how many LEDs fit in `size` bytes, if the last section were as long as need be."""
        size -= size % self._step_bytes
        *_, (leds, at, order) = (run for run in self.runs() if run[1] <= size or not run[0].start)
        return int(max(0, leds.start + (size - at) // self.word_bytes(order)))
