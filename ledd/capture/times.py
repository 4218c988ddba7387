"""Measure T0H, T0L, T1H, T1L, the period and the reset, and judge each against its window.

A pulse that reads as n samples is longer than n - 1 and shorter than n + 1.
"""

import math
from dataclasses import dataclass
from typing import Literal

from ledd.capture.frames import Frames
from ledd.capture.trace import Mask, Samples
from ledd.wire.chips import Chip, Window

Verdict = Literal["in_spec", "out_of_spec", "too_coarse"]
_EPSILON = 1e-6


@dataclass(frozen=True)
class Measured:
    """The readings of one of the datasheet's times."""

    name: str
    window: Window
    sample_ns: float
    count: int
    least_ns: float
    mean_ns: float
    most_ns: float
    outside: int
    """How many pulses are proved to lie outside the window."""

    @property
    def steady(self) -> bool:
        """Whether the readings differ by no more than sampling makes equal pulses differ."""
        return self.most_ns - self.least_ns < 1.5 * self.sample_ns

    @property
    def bounds_ns(self) -> tuple[float, float]:
        """Where the true times lie: within a sample of the mean if they are steady, or of each reading."""
        least, most = (self.mean_ns, self.mean_ns) if self.steady else (self.least_ns, self.most_ns)
        return max(0, least - self.sample_ns), most + self.sample_ns

    @property
    def verdict(self) -> Verdict:
        if self.outside:
            return "out_of_spec"
        return "in_spec" if min(map(self.window.margin, self.bounds_ns)) >= 0 else "too_coarse"

    @property
    def needed_sample_ns(self) -> float:
        """An estimate of the longest sample period that would settle this time."""
        if self.steady:
            return abs(self.window.margin(self.mean_ns))
        inset = self.sample_ns / 2
        return abs(min(map(self.window.margin, (self.least_ns + inset, self.most_ns - inset)))) / 2


def measure(frames: Frames, ones: Mask, sample_ns: float, chip: Chip, trusted: bool) -> list[Measured]:
    """Return the times that occur in the frames. Unless the pulses are `trusted`, none proves a fault."""

    def outside(readings: Samples, window: Window) -> Mask:
        short = readings <= window.low / sample_ns - 1 + _EPSILON
        return (readings > 0) & (short | (readings >= window.high / sample_ns + 1 - _EPSILON))

    def summary(name: str, window: Window, readings: Samples, provable: Mask | bool = True) -> Measured:
        least, mean, most = (float(f()) * sample_ns for f in (readings.min, readings.mean, readings.max))
        proved = int((outside(readings, window) & provable).sum()) if trusted else 0
        return Measured(name, window, sample_ns, readings.size, least, mean, most, proved)

    highs, lows, followed = frames.highs, frames.lows, frames.lows > 0
    # A bit is a fault only if it is neither a valid 0 nor a valid 1, so a misread bit proves nothing.
    invalid = outside(highs, chip.t0h_ns) | outside(lows, chip.t0l_ns)
    invalid &= outside(highs, chip.t1h_ns) | outside(lows, chip.t1l_ns)
    kinds = (
        ("T0H", chip.t0h_ns, highs, ~ones),
        ("T0L", chip.t0l_ns, lows, ~ones & followed),
        ("T1H", chip.t1h_ns, highs, ones),
        ("T1L", chip.t1l_ns, lows, ones & followed),
    )
    times = [
        summary(name, window, all_[some], invalid[some]) for name, window, all_, some in kinds if some.any()
    ]
    if chip.period_ns and followed.any():
        times.append(summary("period", chip.period_ns, (highs + lows)[followed]))
    if frames.resets.size:
        times.append(summary("reset", Window(chip.reset_us * 1000, math.inf), frames.resets))
    return times
