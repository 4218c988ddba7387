"""Targets: which LED of which strip shows each pixel of a strip or a zone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import accumulate
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Index, Pixels, black
from ledd.config.setup import Setup
from ledd.config.zones import Matrix, Span, Zone


def as_bits(leds: NDArray[np.bool_], first: int) -> int:
    """Return a set of a strip's LEDs as the bits of a number, with which sets are quick to compare."""
    return int.from_bytes(np.packbits(leds, bitorder="little").tobytes(), "little") << first


@dataclass(frozen=True, eq=False)
class Segment:
    """A target's LEDs on one strip."""

    reach: slice
    """From its first LED there to its last."""
    pixel: Index | None
    """The target's pixel for each LED in reach; None where they are the same."""
    member: NDArray[np.bool_]
    """Whether each LED in reach belongs to the target."""

    @cached_property
    def bits(self) -> int:
        return as_bits(self.member, self.reach.start)

    def to_pixels(self, leds: NDArray[Any], pixels: NDArray[Any]) -> None:
        """Copy the rows for the LEDs in reach to the target's pixels."""
        if self.pixel is None:
            pixels[:] = leds
        else:
            pixels[self.pixel[self.member]] = leds[self.member]


@dataclass(frozen=True, eq=False)
class Target:
    """A strip or a zone: a row of pixels, and the LEDs that show them."""

    name: str
    count: int
    matrix: Matrix | None
    letters: frozenset[str]
    """The channels that any of its LEDs has."""
    smooth_s: float
    hidden: bool
    segments: Mapping[str, Segment]
    matrix_over: "Target | None" = None
    """For a strip, the matrix that covers it. An effect on the strip is drawn on that."""

    @property
    def format(self) -> str:
        return "rgbw" if "w" in self.letters else "rgb"

    @cached_property
    def led_count(self) -> int:
        return sum(segment.bits.bit_count() for segment in self.segments.values())

    def gather(self, strips: Mapping[str, Pixels]) -> Pixels:
        """Return the target's pixels out of its strips' frames."""
        pixels = black(self.count)
        for strip, segment in self.segments.items():
            segment.to_pixels(strips[strip][segment.reach], pixels)
        return pixels


def _target(name: str, zone: Zone, setup: Setup) -> Target:
    segments = {}
    for strip, pixel in zone.pixel_of_each_led(
        {name: each.count for name, each in setup.strips.items()}
    ).items():
        leds = np.flatnonzero(pixel >= 0)
        reach = slice(int(leds[0]), int(leds[-1]) + 1)
        same = np.array_equal(pixel[reach], np.arange(zone.count))
        segments[strip] = Segment(reach, None if same else pixel[reach].clip(0), pixel[reach] >= 0)
    strips = [setup.strips[strip] for strip in segments]
    letters = frozenset().union(*(strip.words.letters for strip in strips))
    smooth_s = max(strip.config.smooth_ms for strip in strips) / 1000
    return Target(name, zone.count, zone.matrix, letters, smooth_s, zone.hidden, segments)


class Layout:
    """All targets, and how they lie inside and across each other."""

    def __init__(self, setup: Setup) -> None:
        whole = {
            name: Zone((Span(name, 0, s.count, False),), hidden=s.config.hidden)
            for name, s in setup.strips.items()
        }
        zones = [_target(name, zone, setup) for name, zone in setup.zones.items()]
        by_name = {zone.name: zone for zone in zones}
        strips = [
            replace(_target(name, zone, setup), matrix_over=by_name.get(setup.matrix_over.get(name, "")))
            for name, zone in whole.items()
        ]
        self.names = [target.name for target in (*strips, *zones)]
        """In the config's order."""
        zones.sort(key=lambda zone: -zone.led_count)
        self.targets = {target.name: target for target in (*strips, *zones)}
        """From the widest: the strips, and then the zones by their number of LEDs."""
        self.on_strip = {
            strip: [name for name, target in self.targets.items() if strip in target.segments]
            for strip in setup.strips
        }
        self._rank = {name: rank for rank, name in enumerate(self.targets)}
        firsts = dict(zip(setup.strips, accumulate((each.count for each in strips), initial=0), strict=False))
        self.leds = {
            name: sum(segment.bits << firsts[strip] for strip, segment in target.segments.items())
            for name, target in self.targets.items()
        }
        """Each target's LEDs as the bits of one number, in which the strips follow each other."""
        self._overlapping = {
            name: [other for other, others in self.leds.items() if other != name and leds & others]
            for name, leds in self.leds.items()
        }
        self._containing = {
            name: [other for other in others if not self.leds[name] & ~self.leds[other]]
            for name, others in self._overlapping.items()
        }

    def strips_of(self, names: Iterable[str]) -> set[str]:
        return {strip for name in names for strip in self.targets[name].segments}

    def leds_of(self, names: Iterable[str]) -> int:
        """Return the LEDs of these targets as bits. An unknown name is passed over."""
        return reduce(or_, (self.leds.get(name, 0) for name in names), 0)

    def overlap(self, one: str, other: str) -> bool:
        return bool(self.leds[one] & self.leds[other])

    def overlapping(self, name: str) -> list[str]:
        """Return the other targets that share LEDs with this one, from the widest."""
        return self._overlapping[name]

    def containing(self, name: str) -> list[str]:
        """Return the other targets that have all of this one's LEDs, from the widest."""
        return self._containing[name]

    def around(self, name: str) -> list[str]:
        """Like `containing`, but of two targets with the same LEDs, only the earlier is around the other."""
        return [other for other in self._containing[name] if self._rank[other] < self._rank[name]]

    def inside(self, name: str) -> list[str]:
        """Return the other targets that have no LEDs but this one's."""
        return [other for other in self._overlapping[name] if name in self._containing[other]]

    def narrower(self, name: str) -> list[str]:
        """Return the zones that share LEDs with this target and count as narrower, from the widest."""
        return [other for other in self._overlapping[name] if self._rank[other] > self._rank[name]]

    def shown_as(self, name: str) -> str | None:
        """Return the zone that stands for a strip on the page, because it has the very same LEDs."""
        same = (
            zone
            for zone in self._containing[name]
            if name in self._containing[zone] and not self.targets[zone].hidden
        )
        return next(same, None) if name in self.on_strip else None
