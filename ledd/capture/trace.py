"""One channel of a capture as a list of edges, and what the readers of every format share."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledd.base.errors import LeddError, quote

MAX_BYTES = 256 << 20
MAX_EDGES = 4_000_000
MAX_CHANNELS = 256
ONE_LED_EDGES = 48

Samples = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Channel:
    """A probe of the analyser. The number is its place in the file, from 0."""

    number: int
    name: str

    def __str__(self) -> str:
        return f"{self.number} ({quote(self.name)})"


@dataclass(frozen=True, eq=False)
class Trace:
    """The level of one channel over the whole capture."""

    channel: Channel
    starts_high: bool
    bounds: Samples
    """The sample numbers of the capture's start, of each edge, and of the capture's end."""
    sample_hz: float
    rate_inferred: bool = False
    also_active: tuple[Channel, ...] = ()

    @property
    def sample_ns(self) -> float:
        return 1e9 / self.sample_hz


def damaged(cause: str) -> LeddError:
    return LeddError("bad_capture", f"{cause}. The file is cut short or damaged: save the capture again.")


def too_large(cause: str, fix: str = "Capture a shorter time; a tenth of a second is plenty.") -> LeddError:
    return LeddError("capture_too_large", f"{cause}. {fix}")


def listed(channels: Sequence[Channel]) -> str:
    return ", ".join(map(str, channels[:16])) + (", ..." if len(channels) > 16 else "")


class EdgeCollector:
    """Gathers the edges of the wanted channel, or of all channels, as a reader finds them."""

    def __init__(self, names: Sequence[str], wanted: str | None) -> None:
        if not names:
            raise LeddError("bad_capture", "it has no digital channel. Save it with the data line's channel.")
        if len(names) > MAX_CHANNELS:
            raise too_large(f"it has more than {MAX_CHANNELS} channels", "Save only the data line's.")
        self._channels = [Channel(*each) for each in enumerate(names)]
        self.watched = range(len(names)) if wanted is None else [self._find(wanted)]
        self._times = [array("d") for _ in names]
        self._first: dict[int, bool] = {}
        self._last: dict[int, bool] = {}
        self._count = 0

    def _find(self, wanted: str) -> int:
        channels = self._channels
        for keys in ([str(c.number) for c in channels], [c.name.strip().casefold() for c in channels]):
            if (key := wanted.strip().casefold()) in keys:
                return keys.index(key)
        raise LeddError(
            "unknown_channel", f"it has no channel {quote(wanted)}. Choose from: {listed(channels)}."
        )

    def add(self, number: int, levels: Mask, times: Floats) -> None:
        """Take a channel's next levels and their times. A level may repeat the one before."""
        if not levels.size:
            return
        before = self._last.get(number, self._first.setdefault(number, bool(levels[0])))
        self._last[number] = bool(levels[-1])
        edges = times[np.diff(levels, prepend=before)]
        self._count += edges.size
        if self._count > MAX_EDGES:
            one = " Or name one channel with --channel." if len(self.watched) > 1 else ""
            raise too_large(f"it has more than {MAX_EDGES:,} edges", f"Capture a second or less.{one}")
        self._times[number].frombytes(edges.tobytes())

    def choose(self) -> tuple[Channel, bool, Floats, tuple[Channel, ...]]:
        """Return the first channel with data, whether it starts high, its edges, and the others with data."""
        most = max(map(len, self._times))
        if not most:
            which = "no channel ever changes"
            if len(self.watched) == 1:
                number = self.watched[0]
                level = "high" if self._first.get(number) else "low"
                which = f"channel {self._channels[number]} stays {level}"
            raise LeddError(
                "no_signal",
                f"{which}. Check the probe, its ground and --channel, and capture while an effect runs.",
            )
        first, *others = (c for c in self._channels if len(self._times[c.number]) >= min(most, ONE_LED_EDGES))
        return first, self._first[first.number], np.frombuffer(self._times[first.number]), tuple(others)
