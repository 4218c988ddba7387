"""Read a CSV capture: a row for each sample or for each change, and a column for each channel."""

import math
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from ledd.base.errors import quote
from ledd.capture.csv_layout import DECIMAL_LEVEL, LEVELS, Layout, find_layout
from ledd.capture.rate import MAX_HZ, MIN_HZ, no_rate, to_trace
from ledd.capture.trace import EdgeCollector, Floats, Trace, damaged

_IS_LEVEL = np.isin(np.arange(256), list(LEVELS.encode()))
_DECIMAL_CELL = re.compile(rf"(?<=[,\n]){DECIMAL_LEVEL.replace('[.,]', '[.]')}(?=[,\n])".encode())


class Rows:
    """A block of rows, with the place of each cell found by numpy, since there may be millions."""

    def __init__(self, text: str, layout: Layout) -> None:
        if '"' in text:
            text = re.sub(r'("[-+\d]+),(?=[-+\deE]+")', r"\1.", text)
        data = f"\n{text}\n".encode().translate(None, b' "')
        if layout.delimiter != ",":
            data = data.replace(b",", b".").replace(layout.delimiter.encode(), b",")
        if layout.has_decimal_levels:
            data = _DECIMAL_CELL.sub(rb"\1", data)
        self._data = re.sub(rb"\n(?:;[^\n]*|,*)(?=\n)", b"", data)[1:]
        self._bytes = np.frombuffer(self._data, np.uint8)
        ends = np.flatnonzero((self._bytes == ord(",")) | (self._bytes == ord("\n")))
        misplaced = self._bytes[ends] == ord("\n")
        misplaced[layout.width - 1 :: layout.width] ^= True
        if misplaced.any():
            raise damaged(f"the row {self._row_at(ends[misplaced][0])} does not have {layout.width} columns")
        self._ends = ends.reshape(-1, layout.width)
        self._starts = np.append(0, ends + 1)[:-1].reshape(-1, layout.width)

    def __len__(self) -> int:
        return len(self._ends)

    def _row_at(self, place: int) -> str:
        start, end = self._data.rfind(b"\n", 0, place) + 1, self._data.find(b"\n", place)
        return quote(self._data[start:end].decode())

    def levels(self, column: int) -> NDArray[np.bool_]:
        starts = self._starts[:, column]
        cells = self._bytes[starts]
        if (bad := ~_IS_LEVEL[cells] | (self._ends[:, column] - starts != 1)).any():
            raise damaged(f"the row {self._row_at(starts[bad][0])} has a level that is not 0 or 1")
        return np.asarray(cells == ord("1"))

    def times(self, rows: NDArray[np.intp]) -> Floats:
        times = []
        for start, end in zip(self._starts[rows, 0].tolist(), self._ends[rows, 0].tolist(), strict=True):
            try:
                times.append(float(self._data[start:end]))
            except ValueError:
                times.append(math.nan)
            if not abs(times[-1]) < 1e18:
                raise damaged(f"the row {self._row_at(start)} does not begin with a time")
        return np.array(times)


def read_csv(blocks: Iterator[str], channel: str | None, sample_hz: float | None) -> Trace:
    """Read blocks of whole lines. The first block starts with the header."""
    head = next(blocks)
    layout = find_layout(head)
    edges = EdgeCollector([name for _, name in layout.channels], channel)
    hz = sample_hz or layout.stated_hz
    if not hz and layout.counts_samples:
        raise no_rate()
    count, opening, end = 0, np.zeros(0), 0.0
    for text in chain([head[layout.header_chars :]], blocks):
        if not (rows := Rows(text, layout)):
            continue
        levels = np.array([rows.levels(layout.channels[number][0]) for number in edges.watched])
        needed = np.append(True, (levels[:, 1:] != levels[:, :-1]).any(axis=0))
        needed[-1] = True
        needed[: max(0, 100 - count)] = True
        places = np.flatnonzero(needed)
        times = (places + count).astype(np.float64) if layout.time_label is None else rows.times(places)
        for number, level in zip(edges.watched, levels, strict=True):
            edges.add(number, level[places], times)
        opening, end = np.append(opening, times[: 100 - len(opening)]), times[-1]
        count += len(rows)
    if count < 2:
        raise damaged("it has fewer than two rows")

    if hz and layout.counts_samples:
        return to_trace(edges, (opening[0], end + 1), 1e9 / hz, hz)
    unit_ns, hz = _time_base(layout, np.diff(opening), (end - opening[0]) / (count - 1), hz)
    if hz and layout.stated_samples:
        end = max(end, layout.stated_samples * 1e9 / hz / unit_ns)
    return to_trace(edges, (opening[0], end), unit_ns, hz)


def _time_base(
    layout: Layout, steps: Floats, mean_step: float, hz: float | None
) -> tuple[float, float | None]:
    """Return the time column's unit in ns, and the rate if it is known. `steps` are the first rows'."""
    unit_ns = layout.unit_ns
    if layout.from_sigrok:
        # libsigrok 0.5 rounds the period down before it counts: at 24 MHz its times go 41, 82, 123.
        step = int(np.gcd.reduce(steps.astype(np.int64)))
        if not hz and 0 < step <= 1000:
            hz = 1e9 / step if 10**9 % step == 0 else 1000 // step * 1e6
        if hz:
            unit_ns = 1e9 / 1000 ** next(power for power in range(5) if 1000**power >= hz)
            if (period := int(1e9 / unit_ns // hz)) and step % period == 0:
                unit_ns = 1e9 / hz / period
    elif not hz and 1e9 / MAX_HZ < mean_step * unit_ns < 1e9 / MIN_HZ and _evenly_spaced(steps, mean_step):
        hz = 1e9 / (mean_step * unit_ns)
    return unit_ns, hz


def _evenly_spaced(steps: Floats, mean_step: float) -> bool:
    """Tell whether there is a row for every sample."""
    return bool(np.allclose(steps, mean_step, rtol=0.15, atol=0) and np.ptp(steps) <= 0.25 * mean_step)
