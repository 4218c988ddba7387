"""The table of what is forced off. No I/O.

There is one rule. What was drawing when a light was turned off by force stays hidden on that light, until it
ends or the light is turned on. A colour or an effect ends when it is replaced, and a stream when it pauses.
"""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

from ledd.picture.layer import LayerOptions
from ledd.picture.layout import Layout
from ledd.protocol.messages import DEFAULT_PRIORITY

# A script's layer has no timeout, so its stream counts as ended after this long without a frame.
STREAM_LAPSE_S = 2.5
MAX_ROWS_PER_LAYER = 16

LayerKey = tuple[str, int]
Hidden = dict[LayerKey, frozenset[str]]
"""For some layers, the lights on which each is hidden."""


@dataclass(slots=True)
class _Row:
    ends_at: float = math.inf
    hidden_on: frozenset[str] = frozenset()


class ForceOff:
    """Records on which lights each stream, colour or effect is hidden.

    A layer has a row for each source of frames, and one under None for a colour or an effect, in the order in
    which they last drew. A stream keeps its row when turning the light off replaces its frames with black.
    """

    def __init__(self) -> None:
        self._rows: dict[LayerKey, dict[str | None, _Row]] = {}

    def frame(self, name: str, options: LayerOptions, now: float) -> frozenset[str]:
        """Note a frame, and return the lights on which it is hidden."""
        rows = self._rows.setdefault((name, options.priority), {})
        row = rows.pop(options.source, None)
        if row is None or now > row.ends_at:
            row = _Row()
        if len(rows) >= MAX_ROWS_PER_LAYER:
            del rows[next(iter(rows))]
        rows[options.source] = row
        row.ends_at = now + (options.timeout_s or STREAM_LAPSE_S)
        return row.hidden_on

    def prolong(self, name: str, options: LayerOptions, now: float) -> None:
        """Note that a stream goes on, although it has no new frame."""
        row = self._rows.get((name, options.priority), {}).get(options.source)
        if row and now <= row.ends_at:
            row.ends_at = now + (options.timeout_s or STREAM_LAPSE_S)

    def pattern(self, key: LayerKey, now: float, hidden_on: frozenset[str] = frozenset()) -> None:
        """Note a colour or an effect. A stream that it replaces has ended, unless it draws again soon."""
        rows = self._rows.setdefault(key, {})
        rows.pop(None, None)
        for row in rows.values():
            if not row.hidden_on:
                row.ends_at = min(row.ends_at, now + STREAM_LAPSE_S)
        if key[1] > DEFAULT_PRIORITY:
            rows[None] = _Row(hidden_on=hidden_on)

    def forget(self, key: LayerKey) -> None:
        self._rows.pop(key, None)

    def keep_only(self, targets: Collection[str]) -> None:
        self._rows = {key: rows for key, rows in self._rows.items() if key[0] in targets}

    def _change(self, keys: Iterable[LayerKey], change: Callable[[frozenset[str]], frozenset[str]]) -> Hidden:
        changed = {}
        for key in keys:
            for row in self._rows[key].values():
                before, row.hidden_on = row.hidden_on, change(row.hidden_on)
                if row.hidden_on != before or key in changed:
                    changed[key] = row.hidden_on
        return changed

    def hide(self, name: str, layout: Layout, now: float) -> Hidden:
        """Hide the layers above a light and the streams in its place, and return what has changed."""
        keys = [
            (target, priority)
            for (target, priority), rows in self._rows.items()
            if layout.overlap(target, name)
            if priority > DEFAULT_PRIORITY
            or (priority == DEFAULT_PRIORITY and any(now <= row.ends_at for row in rows.values()))
        ]
        return self._change(keys, lambda hidden_on: hidden_on | {name})

    def unhide(self, names: Collection[str], only: Collection[LayerKey] | None = None) -> Hidden:
        keys = [key for key in self._rows if only is None or key in only]
        return self._change(keys, lambda hidden_on: hidden_on.difference(names))

    def streams(self, layout: Layout, now: float) -> dict[str, str]:
        """Return, for each light that a running stream can light, the source of the top one."""
        found: dict[str, str] = {}
        for (target, priority), rows in sorted(self._rows.items(), key=lambda item: item[0][1]):
            for source, row in rows.items():
                if source and priority >= DEFAULT_PRIORITY and now <= row.ends_at:
                    leds = layout.leds[target] & ~layout.leds_of(row.hidden_on)
                    names = (target, *layout.overlapping(target))
                    found |= {name: source for name in names if leds & layout.leds[name]}
        return found
