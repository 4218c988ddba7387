"""Cut a trace into frames, and keep the pulses of those that were captured from start to end."""

from dataclasses import dataclass

import numpy as np

from ledd.capture.trace import Mask, Samples, Trace
from ledd.wire.chips import Chip

PAUSE_NS = 8000
"""A level that lasts this long is no part of a bit, even on a slow clock. Early WS2812B latch soon after."""


@dataclass(frozen=True, eq=False)
class Frames:
    """The whole frames of a trace. Every time is a count of samples."""

    highs: Samples
    lows: Samples
    """The low after each high, or 0 after a frame's last, whose low runs into the reset."""
    sizes: Samples
    """The bits in each frame."""
    resets: Samples
    cut: int
    """How many more frames the start or the end of the capture cuts."""
    glitches: int
    rests_high: bool


def shortest_pulse_ns(chip: Chip) -> float:
    return min(window.low for window in (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns))


def _pause_ns(chip: Chip) -> float:
    longest = max(window.high for window in (chip.t0h_ns, chip.t0l_ns, chip.t1h_ns, chip.t1l_ns))
    if chip.period_ns:
        longest = min(longest, chip.period_ns.high)
    return min(max(PAUSE_NS, 1.5 * longest), chip.reset_us * 1000)


def _without_glitches(trace: Trace, chip: Chip) -> tuple[Samples, Mask, Samples]:
    """Return the bounds and levels of the runs that remain, and where the glitches were."""
    widths, shortest = np.diff(trace.bounds), shortest_pulse_ns(chip) / trace.sample_ns
    glitch = (widths < shortest / 2) & (widths <= shortest - 1)
    keep = ~glitch & (widths > 0)
    keep[[0, -1]], glitch[[0, -1]] = True, False
    levels = np.resize([trace.starts_high, not trace.starts_high], widths.size)[keep]
    glitches = trace.bounds[:-1][glitch & (widths > 0)]
    del widths
    keep[keep] = new = np.append(True, levels[1:] != levels[:-1])
    return trace.bounds[np.append(keep, True)], levels[new], glitches


def find_frames(trace: Trace, chip: Chip, word_bits: int) -> Frames | None:
    """Return the whole frames, or None if there is none."""
    bounds, high, glitches = _without_glitches(trace, chip)
    widths = np.diff(bounds)
    idle = widths >= max(2, _pause_ns(chip) / trace.sample_ns)
    rests = idle & high
    # The low on either side of a rest stands where a reset must be, however short it is.
    idle[1:] |= rests[:-1]
    idle[:-1] |= rests[1:]

    # A file of changes may end with the last edge, and not say how long the line then stayed low.
    idle[-1] |= not high[-1] and not widths[-1]
    # A pause that the capture cuts can show a full reset, but not a short one.
    known = np.ones(widths.size, bool)
    known[[0, -1]] = widths[[0, -1]] >= chip.reset_us * 1000 / trace.sample_ns + 1

    # A burst is the runs between two idle ones.
    starts, stops = np.flatnonzero(np.diff(~idle, prepend=False, append=False)).reshape(-1, 2).T
    sizes = (stops - starts + 1) // 2
    whole = (starts > 0) & (stops < widths.size)
    for end, neighbours in ((0, sizes[:2]), (-1, sizes[-2:])):
        # Without a full reset beside it, a frame is whole only if it looks so.
        if whole.any() and whole[end] and not known[[starts[end] - 1, stops[end]]].all():
            whole[end] = sizes[end] % word_bits == 0 and sizes[end] == neighbours.max()
    if not whole.any():
        return None

    first, stop = starts[whole][0], stops[whole][-1]
    is_bit = high & ~idle
    is_bit[:first] = is_bit[stop:] = False
    lows = widths[1:][is_bit[:-1]]
    lows[np.cumsum(sizes[whole]) - 1] = 0
    beside = np.union1d(starts[whole] - 1, stops[whole])
    judged = (glitches >= bounds[first - 1]) & (glitches < bounds[stop + 1])
    return Frames(
        widths[is_bit],
        lows,
        sizes[whole],
        widths[beside[known[beside]]],
        int((~whole & ((stops - starts > 1) | high[starts])).sum()),
        int(judged.sum()),
        bool(rests.any()),
    )
