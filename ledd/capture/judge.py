"""Give the verdict on a trace, with the reasons in sentences."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ledd.base.errors import LeddError
from ledd.capture.bits import misses_pulses, read_bits, to_pixels
from ledd.capture.frames import Frames, find_frames, shortest_pulse_ns
from ledd.capture.rate import hz_text
from ledd.capture.times import Measured, Verdict, measure
from ledd.capture.trace import Trace, listed
from ledd.wire.chips import Chip
from ledd.wire.solver import solve

SLOW_FACTOR = 1.3
_USUAL_HZ = [mhz * 1e6 for mhz in (12, 24, 50, 100, 200, 500)]


@dataclass(frozen=True, eq=False)
class Judgement:
    """What a capture shows about one chip's timing."""

    chip: Chip
    order: str
    trace: Trace
    verdict: Verdict
    frames: int
    cut_frames: int
    pixels: list[str]
    times: list[Measured]
    needed_hz: float | None
    notes: list[str]

    def report(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "chip": self.chip.name,
            "order": self.order,
            "channel": self.trace.channel.number,
            "channel_name": self.trace.channel.name,
            "sample_hz": round(self.trace.sample_hz),
            "needed_sample_hz": self.needed_hz and round(self.needed_hz),
            "frames": self.frames,
            "cut_frames": self.cut_frames,
            "times": {time.name: _time_report(time) for time in self.times},
            "notes": self.notes,
            "pixels": self.pixels,
        }


def _time_report(time: Measured) -> dict[str, Any]:
    return {
        "verdict": time.verdict,
        "window_ns": [None if math.isinf(edge) else edge for edge in time.window],
        **{key: round(getattr(time, key), 1) for key in ("least_ns", "mean_ns", "most_ns")},
        "count": time.count,
        "outside": time.outside,
    }


def judge(trace: Trace, chip: Chip, order: str) -> Judgement:
    """Judge the whole frames of a trace, or raise LeddError if it has none."""
    sample_ns = trace.sample_ns
    frames = find_frames(trace, chip, chip.bits * len(order))
    if frames is None:
        return _without_frames(trace, chip, order)
    trusted = not misses_pulses(frames, sample_ns, chip)
    ones, certain = read_bits(frames.highs, sample_ns, chip)
    times = measure(frames, ones, sample_ns, chip, trusted)
    faults = (
        [*_timing_faults(times, frames, chip), *_frame_faults(frames, order, chip.bits)] if trusted else []
    )
    unsettled = [time for time in times if time.verdict == "too_coarse"]

    verdict: Verdict = "too_coarse"
    needed_hz = None
    if faults:
        verdict, notes = "out_of_spec", [*_slow_clock(frames, sample_ns, chip), *faults]
    elif unsettled or not trusted:
        needed_hz = _needed_hz(unsettled if trusted and certain else [], sample_ns, chip)
        names = ", ".join(time.name for time in unsettled) if trusted else "the pulses"
        notes = [
            f"Samples of {sample_ns:.3g} ns are too coarse to place {names} inside or outside the window. "
            f"Capture again at a sample rate of {hz_text(needed_hz)} or more."
        ]
    elif not frames.resets.size:
        notes = ["The bits are in spec, but the capture is too short to show a reset. Capture for longer."]
    else:
        verdict, notes = "in_spec", []

    if not trusted:
        notes.append("Pulses fall between the samples, so the pixels cannot be decoded.")
    elif not certain:
        notes.append("Some pulses could be either 0 or 1, so the pixels may be wrong.")
    notes += _file_notes(trace)
    pixels = to_pixels(ones[-frames.sizes[-1] :], order, chip.bits) if trusted else []
    return Judgement(
        chip, order, trace, verdict, frames.sizes.size, frames.cut, pixels, times, needed_hz, notes
    )


def _without_frames(trace: Trace, chip: Chip, order: str) -> Judgement:
    if trace.sample_ns < 2 * shortest_pulse_ns(chip):
        raise LeddError(
            "no_frame",
            f"channel {trace.channel} has no whole frame, with a pause before it and after it. "
            "Capture for longer while an effect runs, and check that --channel is the data line.",
        )
    hz = _needed_hz([], trace.sample_ns, chip)
    note = f"No whole frame can be made out. Capture again at a sample rate of {hz_text(hz)} or more."
    return Judgement(chip, order, trace, "too_coarse", 0, 0, [], [], hz, [note, *_file_notes(trace)])


def _needed_hz(unsettled: list[Measured], sample_ns: float, chip: Chip) -> float:
    """Return a usual rate that should settle the times, or ledd's own plan if they are unknown."""
    step_ns = min((time.needed_sample_ns for time in unsettled), default=0.9 * solve(chip, ()).margin_ns)
    # A coarse mean can fall on a window's edge by chance, which must not ask for an endless rate.
    hz = 1e9 / min(max(step_ns, sample_ns / 20 if unsettled else 1), 0.9 * sample_ns)
    return next((usual for usual in _USUAL_HZ if usual >= hz), math.ceil(hz / 1e9) * 1e9)


def _slow_clock(frames: Frames, sample_ns: float, chip: Chip) -> Iterator[str]:
    """Name a slow clock where even the shortest bit of a frame is much longer than ledd makes it."""
    periods = np.where(frames.lows > 0, frames.highs + frames.lows, frames.highs.max() + frames.lows.max())
    starts = np.cumsum(frames.sizes) - frames.sizes
    shortest = np.minimum.reduceat(periods, starts)[frames.sizes >= 8]
    factors = shortest * sample_ns / solve(chip, ()).period_ns
    if (slow := factors[factors > SLOW_FACTOR]).size:
        yield (
            f"The clock looks slow: in {slow.size} of {frames.sizes.size} frames the bits are "
            f"{np.median(slow):.1f} times as long as ledd makes them, so zeros can read as ones. "
            "On a Pi, the core clock must be pinned: run `ledd doctor`."
        )


def _timing_faults(times: list[Measured], frames: Frames, chip: Chip) -> Iterator[str]:
    for time in times:
        if time.outside and time.name == "reset":
            yield (
                f"The line is low for only {time.least_ns / 1000:.1f} us beside a frame, and a reset needs "
                f"{chip.reset_us:g} us. Frames follow too closely, or the sender paused inside one."
            )
            if frames.rests_high:
                yield "The line rests high. That needs a reset on either side; or is the signal inverted?"
        elif time.outside:
            yield f"{time.name} is outside {time.window} ns in {time.outside} of {time.count} bits."


def _frame_faults(frames: Frames, order: str, bits: int) -> Iterator[str]:
    if frames.glitches:
        yield (
            f"Glitches, far shorter than any bit: {frames.glitches}. They are left out of the times and the "
            "pixels. Shorten the analyser's ground lead to see whether they are really on the line."
        )
    if (odd := frames.sizes[frames.sizes % (bits * len(order)) > 0]).size:
        other = order.replace("w", "") if "w" in order else order + "w"
        fits = not (frames.sizes % (bits * len(other))).any()
        yield (
            f"{odd.size} of {frames.sizes.size} frames are no whole number of {bits * len(order)}-bit LEDs: "
            f"one has {odd[0]} bits." + (f" All would fit --order {other}." if fits else "")
        )


def _file_notes(trace: Trace) -> Iterator[str]:
    if trace.also_active:
        yield f"Other channels are active too: {listed(trace.also_active)}. Choose one with --channel."
    if trace.rate_inferred:
        yield (
            f"The file gives no sample rate; its edges fit {hz_text(trace.sample_hz)}. "
            "If that is wrong, add --sample-rate."
        )
