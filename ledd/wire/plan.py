"""A plan: one clock request and two bit patterns, and what follows from them."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ledd.protocol.status import PlanFacts
from ledd.wire.boards import MIN_TRANSFER_BYTES, real_hz
from ledd.wire.chips import Chip, Window

GAP_FACTOR = 1.1
START_FRAME_BYTES = 4
MEASURED_MARGIN_NS = 20


@dataclass(frozen=True)
class Time:
    """One of the datasheet's times as a plan gives it, at one clock."""

    name: str
    ns: float
    window: Window

    @property
    def margin_ns(self) -> float:
        return self.window.margin(self.ns)


@dataclass(frozen=True)
class Plan:
    """How a chip's bits are made from SPI bits on one board."""

    chip: Chip
    parents_hz: tuple[int, ...]
    spi_hz: int
    """The request. `clocks_hz` is what it gives."""
    spi_bits: int
    zero_high: int
    one_high: int

    @property
    def zero(self) -> str:
        return ("1" * self.zero_high).ljust(self.spi_bits, "0")

    @property
    def one(self) -> str:
        return ("1" * self.one_high).ljust(self.spi_bits, "0")

    @cached_property
    def clocks_hz(self) -> tuple[float, ...]:
        """The real clock on each parent. With no parent known, the request is taken as met."""
        return tuple(real_hz(self.spi_hz, parent) for parent in self.parents_hz) or (self.spi_hz,)

    def times(self, clock_hz: float) -> list[Time]:
        chip, bit_ns = self.chip, 1e9 / clock_hz
        spans = (
            ("T0H", self.zero_high, chip.t0h_ns),
            ("T0L", self.spi_bits - self.zero_high, chip.t0l_ns),
            ("T1H", self.one_high, chip.t1h_ns),
            ("T1L", self.spi_bits - self.one_high, chip.t1l_ns),
            ("period", self.spi_bits, chip.period_ns),
        )
        return [Time(name, bits * bit_ns, window) for name, bits, window in spans if window]

    @cached_property
    def tightest(self) -> Time:
        return min((t for hz in self.clocks_hz for t in self.times(hz)), key=lambda t: t.margin_ns)

    @property
    def margin_ns(self) -> float:
        return self.tightest.margin_ns

    @property
    def in_spec(self) -> bool:
        return self.margin_ns > 0

    @property
    def shortest_one_ns(self) -> float:
        """T1H at the fastest clock."""
        return round(self.one_high * 1e9 / max(self.clocks_hz), 6)

    @property
    def suits_real_chips(self) -> bool:
        """Whether a 1 is safely longer than real chips were measured to need."""
        measured_ns = self.chip.t1h_measured_ns
        return measured_ns is None or self.shortest_one_ns >= measured_ns + MEASURED_MARGIN_NS

    @property
    def period_ns(self) -> float:
        """One LED bit, at the slowest clock."""
        return self.spi_bits * 1e9 / self._slowest_hz

    @cached_property
    def gap_bytes(self) -> int:
        return math.ceil(GAP_FACTOR * self.chip.reset_us * 1e-6 * max(self.clocks_hz) / 8)

    def frame_bytes(self, channels: int) -> int:
        """Return the size of the write that carries this many 8-bit channels, or bytes of other words."""
        return max(MIN_TRANSFER_BYTES, 2 * self.gap_bytes + channels * self.spi_bits)

    def most_channels(self, limit_bytes: int) -> int:
        if limit_bytes < MIN_TRANSFER_BYTES:
            return 0
        return max(0, (limit_bytes - 2 * self.gap_bytes) // self.spi_bits)

    def wire_s(self, size_bytes: int) -> float:
        """Return how long a write takes at the slowest clock."""
        return 8 * size_bytes / self._slowest_hz

    @cached_property
    def _slowest_hz(self) -> float:
        return min(self.clocks_hz)

    @property
    def pause_s(self) -> float:
        """How long the bus must rest between two writes."""
        return 0

    def writes(self, data: bytes | memoryview) -> Sequence[bytes | memoryview]:
        """Return the writes that carry a frame. A chip that latches in a pause must get it in one."""
        return (data,)

    def black_words(self, size: int) -> bytes:
        """Return the words that set a chain's first `size` bytes to black."""
        word = bytes(self.chip.header) + bytes(len(self.chip.order) * self.chip.bits // 8)
        return (word * -(-size // len(word)))[:size]

    def report(self) -> PlanFacts:
        return {
            "spi_hz": self.spi_hz,
            "real_hz": [round(hz) for hz in self.clocks_hz],
            "spi_bits": self.spi_bits,
            "zero": self.zero,
            "one": self.one,
            "margin_ns": None if self.chip.clock_hz else round(self.margin_ns, 1),
            "clocked": bool(self.chip.clock_hz),
            "in_spec": self.in_spec,
            "reset_us": self.chip.reset_us,
            "gap_bytes": self.gap_bytes,
        }


@dataclass(frozen=True)
class ClockedPlan(Plan):
    """The plan of a chip with a clock line: each bit is one SPI bit, at any rate that the wires can carry."""

    spi_bits: int = 1
    zero_high: int = 0
    one_high: int = 1
    write_bytes: int | None = None
    """The most in one write, for chips that do not mind a pause inside a frame."""

    def writes(self, data: bytes | memoryview) -> Sequence[bytes | memoryview]:
        size = self.write_bytes or len(data) or 1
        return [data[at : at + size] for at in range(0, len(data), size)]

    def times(self, clock_hz: float) -> list[Time]:
        return []

    @property
    def margin_ns(self) -> float:
        return math.inf

    @cached_property
    def gap_bytes(self) -> int:
        return START_FRAME_BYTES if self.chip.header else 0

    @property
    def pause_s(self) -> float:
        return GAP_FACTOR * self.chip.reset_us / 1e6

    def _leds(self, channels: int) -> int:
        return -(-channels // (len(self.chip.header) + len(self.chip.order) * self.chip.bits // 8))

    def frame_bytes(self, channels: int) -> int:
        """Return the size of a write. Each chip with a header delays the data by half a clock."""
        return channels + (2 * START_FRAME_BYTES + -(-self._leds(channels) // 16) if self.chip.header else 0)

    def most_channels(self, limit_bytes: int) -> int:
        return max(0, bisect_right(range(limit_bytes + 1), limit_bytes, key=self.frame_bytes) - 1)
