"""A chain of chips as the datasheet describes it: measure each pulse, shift, latch.

It is the check on the encoder and the solver, so it knows the datasheet's figures and nothing of plans.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.wire.chips import Chip, Window

# The set-up of a chip with a gain starts with a high mark of 20 us between two resets.
_MARK_NS = Window(15_000, 25_000)


@dataclass(frozen=True)
class Violation:
    """Something in a transfer that the datasheet does not allow."""

    kind: str
    """T0H, T0L, T1H, T1L, period, reset, split or word."""
    detail: str


class Chain:
    """Simulated chips in a row, each of which keeps one word and passes the rest on."""

    def __init__(self, chip: Chip, count: int, order: str, more: Sequence[tuple[int, str]] = ()) -> None:
        """The chain has `count` chips of one order, and then any `more` runs of others."""
        self._chip = chip
        self._runs = [(count, order), *more]
        channels = np.repeat([len(order) for _, order in self._runs], [count for count, _ in self._runs])
        self._word_ends = np.cumsum(8 * len(chip.header) + chip.bits * channels)
        self.latched: NDArray[Any] = np.zeros((len(channels), channels.max()), f"uint{chip.bits}")
        """What each chip has latched, in the order in which it was sent. Replaced, never changed in place."""
        self.setup = np.zeros((len(channels), 4), np.uint8)
        """For each chip that has a gain: the gains of red, green and blue, and the number of its PWM rate."""

    def colors(self) -> NDArray[Any]:
        """Return what each LED shows: red, green and blue, and then the whites if the chain has any."""
        letters = "rgb" + "".join(white for white in "wc" if any(white in order for _, order in self._runs))
        shown, first = np.zeros((len(self.latched), len(letters)), self.latched.dtype), 0
        for count, order in self._runs:
            for column, letter in enumerate(letters):
                if letter in order:
                    shown[first : first + count, column] = self.latched[
                        first : first + count, order.index(letter)
                    ]
            first += count
        return shown

    def receive(self, transfer: bytes | memoryview, clock_hz: float) -> list[Violation]:
        """Take one transfer. The line may be high before it, and a pause of unknown length follows it."""
        if self._chip.clock_hz:
            return self._receive_clocked(bytes(transfer))
        line = np.unpackbits(np.frombuffer(b"".join((b"\0", transfer, b"\0")), np.uint8))
        edges_ns = (np.flatnonzero(line[1:] != line[:-1]) - 7) * (1e9 / clock_hz)
        if not edges_ns.size:
            return []
        rises, falls = edges_ns[0::2], edges_ns[1::2]
        highs = falls - rises
        lows = np.append(rises[1:], len(transfer) * 8e9 / clock_hz) - falls

        chip, reset_ns = self._chip, self._chip.reset_us * 1000
        found = [self._short_gap("before", rises[0])] if rises[0] < reset_ns else []
        is_setup = chip.has_gain and highs.size > 1 and _MARK_NS.margin(highs[0]) > 0 and lows[0] >= reset_ns
        if is_setup:
            highs, lows = highs[1:], lows[1:]
        ones = highs > (chip.t0h_ns.high + chip.t1h_ns.low) / 2
        ends = lows >= reset_ns
        if not ends[-1]:
            found.append(self._short_gap("after", lows[-1]))
        if ends[:-1].any():
            found.append(Violation("split", "a pause inside the data latched the chain early"))
        ends[-1] = True
        found += _outside("T0H", highs[~ones], chip.t0h_ns)
        found += _outside("T1H", highs[ones], chip.t1h_ns)
        found += _outside("T0L", lows[~ones & ~ends], chip.t0l_ns)
        found += _outside("T1L", lows[ones & ~ends], chip.t1l_ns)
        found += _outside("period", (highs + lows)[~ends], chip.period_ns)
        for bits in np.split(ones, np.flatnonzero(ends)[:-1] + 1):
            found += self._set_up(bits) if is_setup else self._latch(bits)
        return found

    def _receive_clocked(self, transfer: bytes) -> list[Violation]:
        """Take bits that come with a clock. Without a header, the pause after the transfer latches them."""
        header = bytes(self._chip.header)
        if not header:
            return self._latch(np.unpackbits(np.frombuffer(transfer, np.uint8)) > 0)
        if transfer[:4] != bytes(4):
            return [Violation("reset", "the frame does not start with 32 zero bits")]
        size = len(header) + self.latched.shape[1] * self._chip.bits // 8
        starts = np.frombuffer(transfer[4::size] + b"\0", np.uint8)
        words = min(int((starts < 0xE0).argmax()), (len(transfer) - 4) // size)
        found = self._latch(np.unpackbits(np.frombuffer(transfer[4:][: words * size], np.uint8)) > 0)
        if (starts[:words] != header[0]).any():
            found.append(Violation("word", "an LED is not set to its full five-bit brightness"))
        # Each chip delays the data by half a clock, and the last needs 32 more to show it.
        if words and 8 * (len(transfer) - 4 - words * size) < 32 + words / 2:
            found.append(Violation("reset", "too few clocks follow the data for the last LEDs to get it"))
        return found

    def _short_gap(self, side: str, low_ns: float) -> Violation:
        if low_ns <= self._chip.t0l_ns.high:
            return Violation("split", f"no gap {side} the data: the frame was cut, and the pause latches it")
        wanted = f"a reset needs {self._chip.reset_us:g} us"
        return Violation("reset", f"the line is low for {low_ns / 1000:.1f} us {side} the data; {wanted}")

    def _latch(self, bits: NDArray[np.bool_]) -> list[Violation]:
        """Give each chip the first whole word that reaches it."""
        reached = int(np.searchsorted(self._word_ends, bits.size, "right"))
        data, latched, first = np.packbits(bits), self.latched.copy(), 0
        header, depth = len(self._chip.header), self._chip.bits // 8
        for count, order in self._runs:
            count, size = max(0, min(count, reached - first)), header + depth * len(order)
            words, data = data[: count * size].reshape(count, size), data[count * size :]
            latched[first : first + count, : len(order)] = words[:, header:].copy().view(f">u{depth}")
            first += count
        self.latched = latched
        spare = bits.size - (self._word_ends[reached - 1] if reached else 0)
        if spare and reached < len(latched):
            return [Violation("split", f"the data ends {spare} bits into LED {reached}")]
        return []

    def _set_up(self, bits: NDArray[np.bool_]) -> list[Violation]:
        """Give each chip its set-up. Bits 23 and 22 are the PWM rate, and the bytes end in G, R and B."""
        words = np.packbits(bits[: min(len(self.setup), bits.size // 24) * 24]).reshape(-1, 3)
        self.setup[: len(words)] = np.column_stack((words[:, [1, 0, 2]] & 31, words[:, 0] >> 6))
        if bits.size % 24 or (words & [0x20, 0xE0, 0xE0]).any():
            return [Violation("word", "a set-up word is cut, or has a reserved bit set")]
        return []


def _outside(kind: str, times_ns: NDArray[np.float64], window: Window | None) -> list[Violation]:
    if window is None:
        return []
    # A time on the very edge counts as outside; the femtosecond absorbs rounding.
    bad = times_ns[(times_ns <= window.low + 1e-6) | (times_ns >= window.high - 1e-6)]
    if not bad.size:
        return []
    return [Violation(kind, f"{kind} is {bad[0]:.0f} ns in {bad.size} pulses; the window is {window} ns")]
