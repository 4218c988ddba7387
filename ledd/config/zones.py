"""Zones: their keys, and whether their spans fit the strips."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field

from ledd.base.errors import quote, suggest
from ledd.config.schema import MAX_LEDS, OnStart
from ledd.effects.pattern import Pattern
from ledd.values.validation import Model, choice, whole

Length = Annotated[int, whole(1, MAX_LEDS)]
_CORNERS = ("top-left", "top-right", "bottom-left", "bottom-right")


class Wiring(Model):
    """How a wire runs through a grid."""

    serpentine: bool = False
    by: Annotated[str, choice("direction", ("rows", "columns"))] = "rows"
    corner: Annotated[str, choice("corner", _CORNERS)] = "top-left"


class Panels(Wiring):
    """How equal panels are arranged and chained."""

    across: Length = 1
    down: Length = 1


class Matrix(Wiring):
    """A zone's size as a grid, and how each panel is wired."""

    width: Length = Field(description="the whole matrix's width in pixels")
    height: Length = Field(description="the whole matrix's height in pixels")
    panels: Panels = Field(default_factory=Panels)

    def report(self) -> dict[str, int]:
        return {"width": self.width, "height": self.height}


class SpanConfig(Model):
    strip: str = Field(description="a strip's name")
    start: Annotated[int, whole(0, MAX_LEDS)] = 0
    count: Length | None = None
    reverse: bool = False


class ZoneConfig(Model):
    """The keys of a [zones.NAME] table."""

    spans: list[SpanConfig] = Field(description='a list such as [{ strip = "desk", start = 0, count = 8 }]')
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
    matrix: Matrix | None
    on_start: Pattern | None = None
    hidden: bool = False

    @classmethod
    def fit(cls, config: ZoneConfig, counts: Mapping[str, int]) -> "Zone":
        """Give each span its length. `mistakes` says whether the result is sound."""
        spans = (
            Span(s.strip, s.start, s.count or counts.get(s.strip, 0) - s.start, s.reverse)
            for s in config.spans
        )
        return cls(tuple(spans), config.matrix, config.on_start, config.hidden)

    @property
    def count(self) -> int:
        return sum(span.count for span in self.spans)

    def report(self) -> dict[str, Any]:
        return {"count": self.count, "matrix": self.matrix and self.matrix.report()}

    def mistakes(self, counts: Mapping[str, int]) -> list[str]:
        """Return the zone's mistakes, each starting with its config key."""
        return list(self._span_mistakes(counts)) or list(self._matrix_mistakes())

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

    def _matrix_mistakes(self) -> Iterator[str]:
        if matrix := self.matrix:
            if (size := matrix.width * matrix.height) != self.count:
                yield (
                    f"matrix: {matrix.width} x {matrix.height} is {size} pixels, but the spans have "
                    f"{self.count}. width times height must be {self.count}."
                )
            if matrix.width % matrix.panels.across or matrix.height % matrix.panels.down:
                yield (
                    f"matrix.panels: across must divide the width ({matrix.width}) and down the height "
                    f"({matrix.height})."
                )
