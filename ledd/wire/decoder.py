"""A chain of chips as the datasheet describes it: measure each pulse, shift, latch.

It is the check on the encoder and the solver, so it knows the datasheet's figures and nothing of plans.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledd.wire.chips import Chip, Window


@dataclass(frozen=True)
class Violation:
    """Something in a transfer that the datasheet does not allow."""

    kind: str
    """T0H, T0L, T1H, T1L, period, reset or split."""
    detail: str


class Chain:
    """Simulated chips in a row, each of which keeps one word and passes the rest on."""

    def __init__(self, chip: Chip, count: int, order: str) -> None:
        self._chip = chip
        self._order = order
        self.latched = np.zeros((count, len(order)), np.uint8)
        """What each chip holds, in the order in which it was sent. Replaced, never changed in place."""

    def colors(self) -> NDArray[np.uint8]:
        """Return what each LED shows, as RGB or RGBW."""
        return self.latched[:, [self._order.index(letter) for letter in "rgbw"[: len(self._order)]]]

    def receive(self, transfer: bytes | memoryview, clock_hz: float) -> list[Violation]:
        """Take one transfer. The line may be high before it, and a pause of unknown length follows it."""
        line = np.unpackbits(np.frombuffer(b"".join((b"\0", transfer, b"\0")), np.uint8))
        edges_ns = (np.flatnonzero(line[1:] != line[:-1]) - 7) * (1e9 / clock_hz)
        if not edges_ns.size:
            return []
        rises, falls = edges_ns[0::2], edges_ns[1::2]
        highs = falls - rises
        lows = np.append(rises[1:], len(transfer) * 8e9 / clock_hz) - falls

        chip, reset_ns = self._chip, self._chip.reset_us * 1000
        ones = highs > (chip.t0h_ns.high + chip.t1h_ns.low) / 2
        ends = lows >= reset_ns
        found = []
        if rises[0] < reset_ns:
            found.append(self._short_gap("before", rises[0]))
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
            found += self._latch(bits)
        return found

    def _short_gap(self, side: str, low_ns: float) -> Violation:
        if low_ns <= self._chip.t0l_ns.high:
            return Violation("split", f"no gap {side} the data: the frame was cut, and the pause latches it")
        wanted = f"a reset needs {self._chip.reset_us:g} us"
        return Violation("reset", f"the line is low for {low_ns / 1000:.1f} us {side} the data; {wanted}")

    def _latch(self, bits: NDArray[np.bool_]) -> list[Violation]:
        """Give each chip the first whole word that reaches it."""
        count, channels = self.latched.shape
        words, spare = divmod(bits.size, 8 * channels)
        reached = min(words, count)
        latched = self.latched.copy()
        latched[:reached] = np.packbits(bits[: reached * 8 * channels]).reshape(reached, channels)
        self.latched = latched
        if spare and words < count:
            return [Violation("split", f"the data ends {spare} bits into LED {words}")]
        return []


def _outside(kind: str, times_ns: NDArray[np.float64], window: Window | None) -> list[Violation]:
    if window is None:
        return []
    # A time on the very edge counts as outside; the femtosecond absorbs rounding.
    bad = times_ns[(times_ns <= window.low + 1e-6) | (times_ns >= window.high - 1e-6)]
    if not bad.size:
        return []
    return [Violation(kind, f"{kind} is {bad[0]:.0f} ns in {bad.size} pulses; the window is {window} ns")]
