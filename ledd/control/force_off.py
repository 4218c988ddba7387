"""The table of what is forced off. No I/O.

There is one rule. What was drawing when a light was turned off by force stays hidden on that light, until the
light is turned on or something new is drawn on that layer. The next frame of the same stream is not new.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ledd.picture.layer import LayerOptions
from ledd.picture.layout import Layout
from ledd.protocol.messages import DEFAULT_PRIORITY

# A script's layer has no timeout, so its stream counts as ended after this long without a frame.
STREAM_LAPSE_S = 2.5

LayerKey = tuple[str, int]
Hidden = dict[LayerKey, frozenset[str]]
"""For some layers, the lights on which each is hidden."""


@dataclass(slots=True)
class _Row:
    source: str | None = None
    """Of the stream; None for a colour or an effect."""
    ends_at: float = -math.inf
    hidden_on: frozenset[str] = frozenset()


class ForceOff:
    """A row for each layer that has had frames or is hidden. A stream's outlasts the black in its place."""

    def __init__(self) -> None:
        self._rows: dict[LayerKey, _Row] = {}

    def frame(self, name: str, options: LayerOptions, now: float) -> frozenset[str]:
        """Note a frame, and return the lights on which it is hidden."""
        row = self._rows.get((name, options.priority))
        if row is None or row.source != options.source or now > row.ends_at:
            row = self._rows[name, options.priority] = _Row(options.source)
        row.ends_at = now + (options.timeout_s or STREAM_LAPSE_S)
        return row.hidden_on

    def prolong(self, name: str, options: LayerOptions, now: float) -> None:
        """Note that a stream goes on, although it has no new frame."""
        row = self._rows.get((name, options.priority))
        if row and row.source == options.source and now <= row.ends_at:
            self.frame(name, options, now)

    def forget(self, key: LayerKey) -> None:
        self._rows.pop(key, None)

    def keep_only(self, targets: Collection[str]) -> None:
        self._rows = {key: row for key, row in self._rows.items() if key[0] in targets}

    def hide(self, name: str, layers: Iterable[LayerKey], layout: Layout, now: float) -> Hidden:
        """Hide the layers above a light and the streams in its place, and return what has changed."""
        above = [key for key in layers if key[1] > DEFAULT_PRIORITY]
        streams = [
            key for key, row in self._rows.items() if key[1] == DEFAULT_PRIORITY and now <= row.ends_at
        ]
        changed = {}
        for key in (*above, *streams):
            if layout.overlap(key[0], name):
                row = self._rows.setdefault(key, _Row())
                changed[key] = row.hidden_on = row.hidden_on | {name}
        return changed

    def unhide(self, names: Collection[str]) -> Hidden:
        changed = {}
        for key, row in self._rows.items():
            if not row.hidden_on.isdisjoint(names):
                changed[key] = row.hidden_on = row.hidden_on.difference(names)
        return changed

    def streams(self, layout: Layout, now: float) -> dict[str, str]:
        """Return, for each light that a running stream can light, the source of the top one."""
        found: dict[str, str] = {}
        for (target, priority), row in sorted(self._rows.items(), key=lambda item: item[0][1]):
            if row.source and priority >= DEFAULT_PRIORITY and now <= row.ends_at:
                leds = layout.leds[target] & ~layout.leds_of(row.hidden_on)
                found |= {
                    name: row.source
                    for name in (target, *layout.overlapping(target))
                    if leds & layout.leds[name]
                }
        return found
