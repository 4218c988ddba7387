"""Targets: which LED of which strip shows each pixel of a strip or a zone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index, Pixels, black
from ledd.config.setup import Setup
from ledd.config.zones import Matrix, Span, Wiring


@dataclass(frozen=True, eq=False)
class Segment:
    """A target's LEDs on one strip."""

    reach: slice
    """From its first LED there to its last."""
    pixel: Index | None
    """The target's pixel for each LED in reach; None where they are the same."""
    member: NDArray[np.bool_]
    """Whether each LED in reach belongs to the target."""


@dataclass(frozen=True)
class Target:
    """A strip or a zone: a row of pixels, and the LEDs that show them."""

    name: str
    count: int
    spans: tuple[Span, ...]
    matrix: Matrix | None
    format: str = field(compare=False)
    smooth_s: float = field(compare=False)
    segments: Mapping[str, Segment] = field(compare=False)

    def gather(self, strips: Mapping[str, Pixels]) -> Pixels:
        """Return the target's pixels out of its strips' frames."""
        pixels = black(self.count)
        for strip, segment in self.segments.items():
            if segment.pixel is None:
                return strips[strip][segment.reach]
            pixels[segment.pixel[segment.member]] = strips[strip][segment.reach][segment.member]
        return pixels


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


def _target(name: str, spans: Iterable[Span], matrix: Matrix | None, setup: Setup) -> Target:
    spans = tuple(spans)
    count = sum(span.count for span in spans)
    along_wire = np.argsort(matrix_order(matrix)) if matrix else np.arange(count)
    pixel_at = {span.strip: np.full(setup.strips[span.strip].count, -1, np.intp) for span in spans}
    for span in spans:
        taken, along_wire = np.split(along_wire, [span.count])
        pixel_at[span.strip][span.start : span.start + span.count] = taken[:: -1 if span.reverse else 1]
    segments = {}
    for strip, pixel in pixel_at.items():
        leds = np.flatnonzero(pixel >= 0)
        reach = slice(int(leds[0]), int(leds[-1]) + 1)
        same = np.array_equal(pixel[reach], np.arange(count))
        segments[strip] = Segment(reach, None if same else pixel[reach].clip(0), pixel[reach] >= 0)
    strips = [setup.strips[strip] for strip in segments]
    form = "rgbw"[: max(strip.channels for strip in strips)]
    return Target(
        name, count, spans, matrix, form, max(strip.config.smooth_ms for strip in strips) / 1000, segments
    )


def build_targets(setup: Setup) -> dict[str, Target]:
    strips = {
        name: _target(name, [Span(name, 0, s.count, False)], None, setup) for name, s in setup.strips.items()
    }
    return strips | {
        name: _target(name, zone.spans, zone.matrix, setup) for name, zone in setup.zones.items()
    }
