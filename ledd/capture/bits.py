"""Tell zeros from ones, also where the samples are nearly as long as the pulses."""

import numpy as np

from ledd.capture.frames import Frames, shortest_pulse_ns
from ledd.capture.trace import Mask, Samples
from ledd.wire.chips import Chip
from ledd.wire.words import COLUMNS


def read_bits(highs: Samples, sample_ns: float, chip: Chip) -> tuple[Mask, bool]:
    """Return which pulses are ones, and whether that is certain.

    The chip's own threshold settles all but the two readings within a sample of it. Those go by the capture:
    pulses of one width read as n or n + 1 samples, so the best cut leaves such a pair on either side.
    """
    below = int((chip.t0h_ns.high + chip.t1h_ns.low) / 2 / sample_ns)
    readings, counts = np.unique(highs, return_counts=True)
    doubtful = bool(np.isin((below, below + 1), readings).any())
    if not doubtful or readings.size > 100:
        return highs > below, not doubtful
    count = dict(zip(readings.tolist(), counts.tolist(), strict=True))

    def cost(cut: int) -> tuple[int, bool, float]:
        strays, distance_ns = 0, 0.0
        for side, window in ((readings <= cut, chip.t0h_ns), (readings > cut, chip.t1h_ns)):
            if total := int(counts[side].sum()):
                kind = {reading: count[reading] for reading in readings[side].tolist()}
                strays += total - max(kind[reading] + kind.get(reading + 1, 0) for reading in kind)
                mean_ns = float(np.average(readings[side], weights=counts[side])) * sample_ns
                distance_ns -= window.margin(mean_ns) * total
        return strays, cut in count and cut + 1 in count, distance_ns

    cut = min(below, below - 1, below + 1, key=cost)
    strays, touching, _ = cost(cut)
    two_pairs = readings.size == 4
    apart = not touching and readings[0] <= cut < readings[-1]
    return highs > cut, not strays and bool(two_pairs or apart)


def misses_pulses(frames: Frames, sample_ns: float, chip: Chip) -> bool:
    """Tell whether pulses may have fallen between two samples, so that no reading can be trusted."""
    if sample_ns <= shortest_pulse_ns(chip):
        return False
    if sample_ns > min(sum(chip.t0h_ns), sum(chip.t1l_ns)) / 2:
        return True
    periods = (frames.highs + frames.lows)[frames.lows > 0]
    if not periods.size or not ((frames.highs == 1).any() or (frames.lows == 1).any()):
        return False
    # A lost pulse joins two bits into one, and leaves a byte unfinished.
    joined = (periods >= 2 * periods.min() - 1) & (periods <= 4 * np.median(periods))
    return bool(joined.any() or (frames.sizes % 8).any())


def to_pixels(ones: Mask, order: str, bits: int = 8) -> list[str]:
    """Return each whole LED's levels in hexadecimal, in the order red, green, blue and the whites."""
    sent = np.packbits(ones[: ones.size - ones.size % (bits * len(order))]).reshape(-1, len(order), bits // 8)
    columns = [order.index(letter) for letter in COLUMNS if letter in order]
    return sent[:, columns].tobytes().hex(" ", len(columns) * bits // 8).split()
