"""For strips with `dimming = "even"`: fit their pictures to the current limits, and pace their fades.

A colour or an effect is scaled to the limits before it is blended or dimmed. Otherwise the limit would
undo the first part of every fade, and the upper part of the brightness.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledd.config.supplies import SupplySetup
from ledd.picture.dimmers import Dimmers
from ledd.picture.fade import Floats, Where
from ledd.picture.layer_slice import LayerSlice
from ledd.picture.strip_picture import StripPicture

# The luminance of typical dies at full level, from red to cool white.
_LUMINANCE = np.array([0.18, 0.67, 0.15, 1.8, 1.8])


class _Fade(NamedTuple):
    layer_slice: LayerSlice
    where: Where
    ends_at: float


@dataclass
class _News:
    """What has happened on a strip since its last frame."""

    since: float
    ends_at: float
    drawn: set[LayerSlice] = field(default_factory=set)
    fades: list[_Fade] = field(default_factory=list)


class EvenDimming:
    """Hears of each change, and does the work once before the next frame."""

    def __init__(
        self, strips: Mapping[str, StripPicture], supplies: Mapping[str, SupplySetup], dimmers: Dimmers
    ) -> None:
        self._strips, self._supplies, self._dimmers = strips, supplies, dimmers
        self._even = {name for name, strip in strips.items() if strip.is_even}
        self._sharing = {
            name: {other for supply in strip.limit.supplies for other in supplies[supply].leds} | {name}
            for name, strip in strips.items()
        }
        self._news: dict[str, _News] = {}
        self._lasting: dict[str, list[LayerSlice]] = {name: [] for name in strips}
        self._levels: dict[str, Floats] = {}
        """Each strip's colours and effects at their brightest, once the fades are over."""
        self._rescaled: set[str] = set()
        self.strips_changed(strips, -math.inf)

    def strips_changed(self, strips: Iterable[str], now: float, fade_s: float = 0) -> None:
        for name in strips:
            if self._sharing[name] & self._even:
                news = self._news.setdefault(name, _News(now, now))
                news.since, news.ends_at = max(news.since, now), max(news.ends_at, now + fade_s)

    def layer_changed(
        self, slices: Iterable[LayerSlice], where: Where, fade_s: float, now: float, drawn: bool
    ) -> None:
        for each in slices if self._even else ():
            self.strips_changed([each.strip.name], now, fade_s)
            if each.strip.name in self._even:
                news = self._news[each.strip.name]
                news.drawn.update([each] * drawn)
                if fade_s:
                    news.fades.append(_Fade(each, where, now + fade_s))

    def before_fade(self, now: float) -> None:
        """A fade starts from what shows, so what was drawn without one must have its scale by then."""
        if any(not news.fades and news.drawn for news in self._news.values()):
            self._rescaled = self.update(now)

    def update(self, now: float) -> set[str]:
        """Take up the changes, and return the strips whose colours have another scale for them."""
        if not (self._news or self._rescaled):
            return self._rescaled
        all_news, rescaled, self._news, self._rescaled = self._news, self._rescaled, {}, set()
        for name in all_news:
            self._levels[name] = self._strips[name].lasting_levels(now)
        for name in self._even:
            if causes := [all_news[other] for other in self._sharing[name] & all_news.keys()]:
                drawn = all_news[name].drawn if name in all_news else set()
                if self._rescale(name, drawn, now, max(news.ends_at for news in causes)):
                    rescaled.add(name)
        for name, news in all_news.items():
            if news.fades:
                self._pace(self._strips[name], news)
        return rescaled

    def _rescale(self, name: str, drawn: set[LayerSlice], now: float, ends_at: float) -> bool:
        strip = self._strips[name]
        spare_ma = {supply: self._share_ma(supply, name) for supply in strip.limit.supplies}
        scale = strip.limit.scale(self._levels[name], spare_ma)
        before, self._lasting[name] = self._lasting[name], strip.stack.lasting
        return any([  # noqa: C419 (each gets its turn)
            each.scale_to(scale, now, ends_at if each in before and each not in drawn else now)
            for each in self._lasting[name]
            if each.layer.pattern
        ])  # fmt: skip

    def _share_ma(self, supply: str, name: str) -> float:
        demands_ma = {
            other: self._strips[other].limit.demands_ma(self._levels[other])[supply]
            for other in self._supplies[supply].leds
            if other in self._levels
        }
        total_ma, spare_ma = sum(demands_ma.values()), self._supplies[supply].spare_ma
        return spare_ma * demands_ma[name] / total_ma if total_ma > spare_ma else math.inf

    def _pace(self, strip: StripPicture, news: _News) -> None:
        """Tell each new fade how much light there is at its two ends."""
        weights, gamma = _LUMINANCE[: strip.strip.words.width], strip.strip.chip.gamma
        colors = (
            strip.stack.compose(news.since)[:, : len(weights)] @ weights,
            strip.stack.at_brightest(news.since, scaled=True) @ weights,
        )
        old = colors[0] * strip.gains(news.since)
        new = {at: colors[1] * strip.final_gains(at) for at in {fade.ends_at for fade in news.fades}}
        for each, where, ends_at in news.fades:
            reach, member, fades = each.segment.reach, each.segment.member, each.layer.fades
            if fades and (most := max(color[reach][member].sum() for color in colors)):
                ends = old[reach][member].sum() / most, new[ends_at][reach][member].sum() / most, gamma
                started = np.zeros(each.layer.target.count, bool)
                started[where] = True
                leds = np.flatnonzero(each.to_leds(started) & member)
                fades.ramps.pace(leds if each.segment.pixel is None else each.segment.pixel[leds], *ends)
                self._dimmers.pace_with(strip.strip.name, leds + reach.start, news.since, ends_at, *ends)
