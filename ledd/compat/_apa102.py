"""The 5-bit brightness that each APA102 has beside its levels."""

from collections.abc import Iterable

FULL = 0b11111


def dimmed(levels: Iterable[int], brightness: int) -> bytes:
    """Return the levels that give the same light at full brightness, which is all that the daemon sends."""
    return bytes(round(level * (brightness & FULL) / FULL) for level in levels)


def five_bits(share: float) -> int:
    """Return the brightness for a share from 0 to 1. Beyond those it wraps, as in the libraries."""
    return int(share * FULL) & FULL
