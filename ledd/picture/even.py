"""For strips with `dimming = "even"`: fit their pictures to the current limits, and pace their fades.

A colour or an effect is scaled to the limits before it is blended or dimmed. Otherwise the limit would
undo the first part of every fade, and the upper part of the brightness. Lasting layers are fitted among
themselves, so that a lamp neither wavers with a stream beside it nor flashes with a notification.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ledd.config.supplies import SupplySetup
from ledd.picture.dimmers import Dimmers
from ledd.picture.fade import Floats, Where
from ledd.picture.layer import Layer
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
        self._showing: dict[str, list[LayerSlice]] = {name: [] for name in strips}
        self._levels: dict[str, Floats] = {}
        """Each strip's lasting colours and effects at their brightest, once the fades are over."""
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
        if not self._even:
            return
        for each in slices:
            self.strips_changed([each.strip.name], now, fade_s)
            if each.strip.name in self._even:
                news = self._news[each.strip.name]
                if drawn:
                    news.drawn.add(each)
                if fade_s:
                    news.fades.append(_Fade(each, where, now + fade_s))

    def before_fade(self, layer: Layer, now: float) -> None:
        """Scale whatever has been drawn without a fade, because a new fade starts from what shows."""
        if any(not news.fades and news.drawn for news in self._news.values()):
            self._rescaled = self.update(now)
        for name in self._even & layer.target.segments.keys():
            if not (layer.fades or (name in self._news and self._news[name].fades)):
                self._strips[name].scale_frames(now)

    def update(self, now: float) -> set[str]:
        """Take up the changes, and return the strips whose colours were scaled anew as a result."""
        if not (self._news or self._rescaled):
            return self._rescaled
        all_news, rescaled, self._news, self._rescaled = self._news, self._rescaled, {}, set()
        for name in all_news:
            strip = self._strips[name]
            self._levels[name] = strip.wanted_levels(strip.stack.final(passing_too=False), now)
        for name in self._even:
            if causes := [all_news[other] for other in self._sharing[name] & all_news.keys()]:
                drawn = all_news[name].drawn if name in all_news else set()
                if self._rescale(name, drawn, now, max(news.ends_at for news in causes)):
                    self._strips[name].stack.changed()
                    rescaled.add(name)
        for name, news in all_news.items():
            if news.fades:
                self._pace(self._strips[name], news)
        return rescaled

    def _rescale(self, name: str, drawn: set[LayerSlice], now: float, ends_at: float) -> bool:
        strip, before, changed = self._strips[name], self._showing[name], False
        final = self._showing[name] = strip.stack.final()
        lasting = self._scale(name, self._levels[name])
        if any(each.layer.passes for each in final):
            levels = strip.wanted_levels(final, now)
            timed, frames = self._scale(name, levels), strip.limit.scale(levels)
        for each in final:
            if not each.layer.passes:
                scale = lasting
            elif each.layer.pattern:
                scale = timed
            else:
                scale = frames
            was_showing = each in before and each not in drawn
            changed |= each.scale_to(scale, now, ends_at if was_showing else now)
        return changed

    def _scale(self, name: str, levels: Floats) -> Floats | None:
        """Return what the limits leave of these levels, beside the other strips on the same supplies."""
        limit, spare_ma = self._strips[name].limit, {}
        for supply, demand_ma in limit.demands_ma(levels).items():
            others = (self._supplies[supply].leds.keys() & self._levels.keys()) - {name}
            total_ma = demand_ma + sum(
                self._strips[other].limit.demands_ma(self._levels[other])[supply] for other in others
            )
            most_ma = self._supplies[supply].spare_ma
            spare_ma[supply] = most_ma * demand_ma / total_ma if total_ma > most_ma else math.inf
        return limit.scale(levels, spare_ma)

    def _pace(self, strip: StripPicture, news: _News) -> None:
        """Tell each new fade how much light there is at its two ends."""
        weights, gamma = _LUMINANCE[: strip.strip.words.width], strip.strip.chip.gamma
        colors = (
            strip.stack.compose(news.since)[:, : len(weights)] @ weights,
            strip.stack.at_brightest(strip.stack.final(), news.since, scaled=True) @ weights,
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
