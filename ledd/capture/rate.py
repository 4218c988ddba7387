"""The sample rate of a capture: as a file states it, or as the times of its edges betray it."""

import re

import numpy as np

from ledd.base.errors import LeddError
from ledd.capture.trace import EdgeCollector, Floats, Trace, damaged

MIN_HZ, MAX_HZ = 1, 1e12
_RATE = r"(\d{1,13}(?:[.,]\d{1,9})?) ?([kmg]?)"
_ANALYSER_HZ = sorted(
    {khz * 1e3 for khz in (20, 25, 50, 100, 200, 250, 400, 500, 800, 1250, 2500, 3125)}
    | {mhz * 1e6 for mhz in (*range(1, 201), 400)}
    | {mhz * 1e6 / divider for mhz in (48, 120, 200, 500) for divider in range(1, mhz // 6)}
)
"""The rates that analysers offer: round ones, and their clocks' fractions."""


def parse_hz(text: str) -> float | None:
    """Read a rate such as `24 MHz`, `24m` or `24000000`."""
    found = re.fullmatch(_RATE + "(?:hz|s/s)?", text.strip().lower())
    hz = float(found[1].replace(",", ".")) * 1000.0 ** " kmg".index(found[2] or " ") if found else 0
    return hz if MIN_HZ <= hz <= MAX_HZ else None


def stated_hz(header: str) -> float | None:
    """Find the rate in the comments that sigrok puts at the head of a VCD or CSV file."""
    found = re.search(rf"(?:sample ?rate ?[:=] ?|channels at )({_RATE})", header, re.IGNORECASE)
    return parse_hz(found[1]) if found else None


def stated_samples(header: str) -> float | None:
    """Find the number of samples in DSView's comments, such as `Sample count: 1.5 M Samples`."""
    found = re.search(rf"sample count: ({_RATE})", header, re.IGNORECASE)
    return parse_hz(found[1]) if found else None


def hz_text(hz: float) -> str:
    return f"{hz / 1e6:g} MHz"


def no_rate() -> LeddError:
    return LeddError("no_sample_rate", "it does not give its sample rate. Add it, as in --sample-rate 24MHz.")


def infer_hz(edges_ns: Floats) -> float:
    """Return the lowest analyser rate with a sample at every edge, given how the times were rounded."""
    times = edges_ns[:: 1 + edges_ns.size // 2000]
    times = np.concatenate((edges_ns[:2000], times)) - edges_ns[0]
    noise = 1e-4 + 1e-15 * float(np.abs(edges_ns).max())

    def scatter(step_ns: float) -> float:
        return float(np.ptp(times - np.rint(times / step_ns) * step_ns))

    digit_ns = next((step for step in (1e3, 100, 10, 1, 0.1, 0.01) if scatter(step) <= noise), 0.001)
    for hz in _ANALYSER_HZ:
        digits = 1e9 / hz / digit_ns
        rounding = digit_ns if digits > 4 and abs(digits - round(digits)) > 1e-6 else 0
        if scatter(1e9 / hz) <= rounding + noise:
            return hz
    return 1e9 / max(digit_ns, 1)


def to_trace(edges: EdgeCollector, span: tuple[float, float], unit_ns: float, hz: float | None) -> Trace:
    """Count the chosen channel's times, which are in units of `unit_ns`, in samples."""
    channel, starts_high, times, others = edges.choose()
    bounds = np.concatenate(([span[0]], times, [span[1]]))
    if not (np.abs(bounds) < 1e18 / max(unit_ns, 1)).all() or (bounds[1:] < bounds[:-1]).any():
        raise damaged("its times run backwards or are out of range")
    bounds *= unit_ns
    sample_hz = hz or infer_hz(bounds[1:-1])
    bounds -= bounds[1]
    bounds *= sample_hz / 1e9
    if bounds[-1] - bounds[0] > 1e15:
        raise damaged("its times are out of range")
    samples = np.rint(bounds, out=bounds).astype(np.int64)
    return Trace(channel, starts_high, samples - samples[0], sample_hz, hz is None, others)
