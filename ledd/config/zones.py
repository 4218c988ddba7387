"""Zones: their keys, and whether their spans fit the strips."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PlainValidator

from ledd.base.errors import quote, suggest
from ledd.base.pixels import Index
from ledd.config.ledmap import HOLE, Ledmap, parse_leds
from ledd.config.schema import MAX_LEDS, OnStart
from ledd.effects.pattern import Pattern
from ledd.protocol.status import MatrixStatus, ZoneFacts
from ledd.values.validation import Model, choice, whole

Length = Annotated[int, whole(1, MAX_LEDS)]
CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


class Wiring(Model):
    """How a wire runs through a grid."""

    serpentine: bool = False
    by: Annotated[str, choice("direction", ("rows", "columns"))] = "rows"
    corner: Annotated[str, choice("corner", CORNERS)] = "top-left"


class Panels(Wiring):
    """How equal panels are arranged and chained."""

    across: Length = 1
    down: Length = 1


class Matrix(Wiring):
    """A zone's size as a grid, and how each panel is wired."""

    width: Length = Field(description="the whole matrix's width in pixels")
    height: Length = Field(description="the whole matrix's height in pixels")
    panels: Panels = Field(default_factory=Panels)

    def report(self) -> MatrixStatus:
        return {"width": self.width, "height": self.height}


def _walk(width: int, height: int, wiring: Wiring) -> Index:
    """Return, for each cell of a grid, how far along the wire it is."""
    by_rows = wiring.by == "rows"
    grid = np.arange(width * height).reshape((height, width) if by_rows else (width, height))
    if wiring.serpentine:
        grid[1::2] = grid[1::2, ::-1]
    grid = grid if by_rows else grid.T
    return grid[:: -1 if "bottom" in wiring.corner else 1, :: -1 if "right" in wiring.corner else 1]


def matrix_order(matrix: Matrix) -> Index:
    """Return, for each pixel row by row from the top left, how far along the wire it is."""
    across, down = matrix.panels.across, matrix.panels.down
    panel = _walk(matrix.width // across, matrix.height // down, matrix)
    first = np.kron(_walk(across, down, matrix.panels), np.full(panel.shape, panel.size))
    return np.asarray(first + np.tile(panel, (down, across)), np.intp).ravel()


class SpanConfig(Model):
    strip: str = Field(description="a strip's name")
    start: Annotated[int, whole(0, MAX_LEDS)] = 0
    count: Length | None = None
    reverse: bool = False


def _map(value: Any) -> str | tuple[int, ...]:
    return (
        value.strip()
        if isinstance(value, str) and value.strip() and value.isprintable()
        else parse_leds(value)
    )


class ZoneConfig(Model):
    """The keys of a [zones.NAME] table."""

    spans: list[SpanConfig] = Field(description='a list such as [{ strip = "desk", start = 0, count = 8 }]')
    group: Length = 1
    mirror: bool = False
    map: Annotated[str | tuple[int, ...], PlainValidator(_map)] | None = None
    matrix: Matrix | None = None
    on_start: OnStart | None = None
    hidden: bool = False


@dataclass(frozen=True, order=True)
class Span:
    """A run of LEDs on one strip."""

    strip: str
    start: int
    count: int
    reverse: bool


@dataclass(frozen=True)
class Zone:
    """A zone whose spans all have their length."""

    spans: tuple[Span, ...]
    matrix: Matrix | None = None
    on_start: Pattern | None = None
    hidden: bool = False
    group: int = 1
    mirror: bool = False
    ledmap: Ledmap | None = None
    map_file: str | None = None

    @classmethod
    def fit(cls, config: ZoneConfig, counts: Mapping[str, int], ledmap: Ledmap | None) -> "Zone":
        """Give each span its length. `mistakes` says whether the result is sound."""
        spans = (
            Span(s.strip, s.start, s.count or counts.get(s.strip, 0) - s.start, s.reverse)
            for s in config.spans
        )
        matrix = config.matrix
        if ledmap and ledmap.width and not matrix:
            matrix = Matrix(width=ledmap.width, height=len(ledmap.leds) // ledmap.width)
        file = config.map if isinstance(config.map, str) else None
        return cls(
            tuple(spans), matrix, config.on_start, config.hidden, config.group, config.mirror, ledmap, file
        )

    @property
    def _places(self) -> int:
        """The number of places along the wire that can differ in colour."""
        leds = sum(span.count for span in self.spans)
        if self.mirror:
            leds = (leds + 1) // 2
        return -(-leds // self.group)

    @property
    def count(self) -> int:
        return len(self.ledmap.leds) if self.ledmap else self._places

    def pixel_of_each_led(self, counts: Mapping[str, int]) -> dict[str, Index]:
        """Return, for each strip that it lights, the pixel that each LED shows, or -1."""
        place = np.arange(sum(span.count for span in self.spans))
        place = (np.minimum(place, place[::-1]) if self.mirror else place) // self.group
        places = np.array(self.ledmap.leds) if self.ledmap else None
        if self.matrix and not self.ledmap:
            places = matrix_order(self.matrix)
        if places is not None:
            pixel_at = np.full(self._places, -1, np.intp)
            used = (places != HOLE) & (places < self._places)
            pixel_at[places[used]] = np.flatnonzero(used)  # an LED that comes twice shows the later pixel
            place = pixel_at[place]
        pixels = {span.strip: np.full(counts[span.strip], -1, np.intp) for span in self.spans}
        for span in self.spans:
            taken, place = np.split(place, [span.count])
            pixels[span.strip][span.start : span.start + span.count] = taken[:: -1 if span.reverse else 1]
        return {strip: shown for strip, shown in pixels.items() if (shown >= 0).any()}

    def report(self) -> ZoneFacts:
        return {"count": self.count, "matrix": self.matrix.report() if self.matrix else None}

    def mistakes(self, counts: Mapping[str, int]) -> list[str]:
        """Return the zone's mistakes, each starting with its config key."""
        return list(self._span_mistakes(counts)) or [*self._map_mistakes(), *self._matrix_mistakes()]

    def _span_mistakes(self, counts: Mapping[str, int]) -> Iterator[str]:
        if not self.spans:
            yield 'spans: empty. Give at least one, such as { strip = "desk" }.'
        for at, span in enumerate(self.spans):
            length = counts.get(span.strip)
            if length is None:
                yield f"spans[{at}].strip: unknown strip {quote(span.strip)}. {suggest(span.strip, counts)}"
            elif span.start >= length:
                yield f"spans[{at}].start: {span.strip} has {length} LEDs, so it must be 0 to {length - 1}."
            elif span.start + span.count > length:
                yield (
                    f"spans[{at}].count: {span.count} LEDs from {span.start} run past the end of "
                    f"{span.strip}, which has {length}. It must be 1 to {length - span.start}."
                )
        for one, other in pairwise(sorted(self.spans)):
            if one.strip == other.strip and other.start < one.start + one.count:
                yield f"spans: LED {other.start} of {one.strip} is in two spans. Use each LED once in a zone."

    def _entry(self, at: int) -> str:
        width = self.matrix and self.matrix.width
        return f"map[{at}]" + (f" (row {at // width}, column {at % width})" if width else "")

    def _first_repeat(self, leds: Sequence[int]) -> str | None:
        seen: dict[int, int] = {}
        for at, led in enumerate(leds):
            if led != HOLE and seen.setdefault(led, at) != at:
                return f"{self._entry(at)}: LED {led} is in map[{seen[led]}] too."
        return None

    def notes(self) -> Iterator[str]:
        """Yield what is odd about a ledmap file, although WLED would take it."""
        if not (self.ledmap and self.map_file):
            return
        leds, places = self.ledmap.leds, self._places
        if repeat := self._first_repeat(leds):
            yield f"{self.map_file}: {repeat} It shows the later pixel. Use each LED once."
        entries = len(leds) - self.ledmap.padding
        if entries < places:
            yield (
                f"{self.map_file} ends after {entries:,} entries, but the zone has {places:,} LEDs, so "
                "the others stay dark. Add them to the map, or give the zone's span a lower count."
            )
        if max(leds) >= places:
            yield (
                f"{self.map_file} goes up to LED {max(leds):,}, but the zone ends at {places - 1:,}, "
                "so some pixels show nowhere. If the strip is longer, raise its count."
            )

    def _map_mistakes(self) -> Iterator[str]:
        if not self.ledmap:
            return
        leds, places = self.ledmap.leds, self._places
        is_for_a_longer_strip = self.map_file and len(leds) > places
        if max(leds) >= places and not is_for_a_longer_strip:
            at = next(at for at, led in enumerate(leds) if led >= places)
            yield f"{self._entry(at)}: the zone has no LED {leds[at]}. It must be 0 to {places - 1}, or -1."
        elif not self.map_file and (repeat := self._first_repeat(leds)):
            yield f"{repeat} Use each LED once."
        elif not any(HOLE < led < places for led in leds):
            yield "map: it has only holes. Give at least one of the zone's LEDs."
        if self.matrix and self.matrix.model_fields_set - {"width", "height"}:
            yield "matrix: the map says how it is wired. Give only width and height."

    def _matrix_mistakes(self) -> Iterator[str]:
        source = "map has" if self.ledmap else "spans have"
        if matrix := self.matrix:
            if (size := matrix.width * matrix.height) != self.count:
                yield (
                    f"matrix: {matrix.width} x {matrix.height} is {size} pixels, but the {source} "
                    f"{self.count}. width times height must be {self.count}."
                )
            if matrix.width % matrix.panels.across or matrix.height % matrix.panels.down:
                yield (
                    f"matrix.panels: across must divide the width ({matrix.width}) and down the height "
                    f"({matrix.height})."
                )
