"""Read a value change dump (IEEE 1364). Its one-bit signals are the channels, and x and z count as low."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile

import numpy as np

from ledd.base.errors import quote
from ledd.capture.rate import stated_hz, to_trace
from ledd.capture.trace import EdgeCollector, Trace, damaged

_UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1, "ps": 1e-3, "fs": 1e-6}
_BATCH = 1 << 16


def read_vcd(blocks: Iterator[str], channel: str | None, sample_hz: float | None) -> Trace:
    """Read blocks of whole lines. The first block starts with the header."""
    header, found, body = next(blocks).partition("$enddefinitions")
    if not found:
        raise damaged("its VCD header has no end")
    scale = re.search(r"\$timescale\s+([1-9]\d{0,8}(?:\.\d{1,9})?)\s*([munpf]?s)\b", header, re.ASCII)
    if not scale:
        raise damaged("its VCD header has no $timescale")
    unit_ns = float(scale[1]) * _UNITS_NS[scale[2]]
    declared = (part.rpartition("$var")[1:] for part in header.split("$end"))
    fields = (text.split() for keyword, text in declared if keyword)
    signals = [(each[2], " ".join(each[3:])) for each in fields if len(each) > 3 and each[1] == "1"]

    edges = EdgeCollector([name for _, name in signals], channel)
    # Of several names for one signal, the first stands for all.
    numbers = {signals[number][0]: number for number in reversed(edges.watched)}
    span = _read_changes(chain.from_iterable(map(str.split, chain([body], blocks))), numbers, edges)
    stated = stated_hz(header)
    return to_trace(edges, span, unit_ns, sample_hz or (stated and min(stated, 1e9 / unit_ns)))


def _read_changes(words: Iterator[str], numbers: dict[str, int], edges: EdgeCollector) -> tuple[float, float]:
    """Pass on the changes of the numbered signals, and return the first time and the last."""
    pending: dict[str, list[float]] = {code: [] for code in numbers}
    start, now, waiting = None, 0.0, 0
    for word in words:
        kind, code = word[0], word[1:]
        if kind == "#":
            if not (code.isdecimal() and len(code) < 20):
                raise damaged(f"{quote(word)} is no time")
            before, now = now, float(code)
            if now < before:
                raise damaged(f"its times run backwards at {quote(word)}")
            continue
        if kind in "bBrRsS":
            kind, code = word[-1], next(words, "")
        elif kind not in "01xXzZuUwWlLhH-":
            if word == "$comment":
                all(takewhile("$end".__ne__, words))
            elif kind != "$":
                raise damaged(f"{quote(word)} is no VCD value")
            continue
        if (changes := pending.get(code)) is not None:
            start = now if start is None else start
            changes += (now, kind in "1hH")
            if (waiting := waiting + 1) % _BATCH == 0:
                _flush(pending.items(), numbers, edges)
    _flush(pending.items(), numbers, edges)
    return start or 0, now


def _flush(pending: Iterable[tuple[str, list[float]]], numbers: dict[str, int], edges: EdgeCollector) -> None:
    for code, changes in pending:
        times, levels = np.array(changes, np.float64).reshape(-1, 2).T
        edges.add(numbers[code], levels > 0, times)
        changes.clear()
