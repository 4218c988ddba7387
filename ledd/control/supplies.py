"""Share each supply among its strips, so that what all the chains have latched stays within its limit."""

import math
from collections.abc import Mapping

from ledd.config.supplies import SupplySetup
from ledd.output.strip import StripOutput
from ledd.picture.limit import CurrentLimit
from ledd.protocol.status import SupplyLoadFacts

# A smaller change in a strip's share is not worth a frame.
NEGLIGIBLE_MA = 0.05


def _worth_a_frame(demand_ma: float, granted_ma: float, spare_ma: float) -> bool:
    # The last little bit always counts: without it, a faint picture can round to black.
    no_longer_limited = granted_ma < demand_ma <= spare_ma
    return no_longer_limited or abs(min(spare_ma, demand_ma) - granted_ma) > NEGLIGIBLE_MA


class Supplies:
    """Grants each strip its share of a supply, but no more than the other strips have let go of.

    So when the picture moves from one bus to another, the first dims before the second brightens.
    """

    def __init__(
        self,
        supplies: Mapping[str, SupplySetup],
        outputs: Mapping[str, StripOutput],
        limits: Mapping[str, CurrentLimit],
    ) -> None:
        self._supplies = supplies
        self._outputs = outputs
        self._limits = limits
        self._demands_ma = {name: dict.fromkeys(supply.leds, 0.0) for name, supply in supplies.items()}
        self._granted_ma = {name: dict.fromkeys(supply.leds, 0.0) for name, supply in supplies.items()}
        """What each strip's last frame was allowed of each supply, up to its demand."""

    def demand(self, strip: str, demands_ma: Mapping[str, float]) -> None:
        for supply, demand_ma in demands_ma.items():
            self._demands_ma[supply][strip] = demand_ma

    def grant(self, strip: str) -> dict[str, float]:
        """Return what each of its supplies can spare for the strip's next frame."""
        granted = {supply: self._spare_ma(supply)[strip] for supply in self._limits[strip].supplies}
        for supply, spare_ma in granted.items():
            self._granted_ma[supply][strip] = min(spare_ma, self._demands_ma[supply][strip])
        return granted

    def out_of_date(self) -> set[str]:
        """Return the strips that must dim, or may brighten, because of the others."""
        return {
            strip
            for supply, demands_ma in self._demands_ma.items()
            for strip, spare_ma in self._spare_ma(supply).items()
            if _worth_a_frame(demands_ma[strip], self._granted_ma[supply][strip], spare_ma)
        }

    def _latched_ma(self, supply: str, strip: str) -> float:
        """Return the most that a chain may be drawing, now or once its frames under way are written."""
        output = self._outputs[strip]
        if (frames := output.possible_frames()) is None:
            return 0 if output.stopped else math.inf  # the others wait for its first frame, if that can come
        return max((self._limits[strip].draw_ma(frame, supply) for frame in frames), default=0)

    def _spare_ma(self, supply: str) -> dict[str, float]:
        total_ma, demands_ma = self._supplies[supply].spare_ma, dict(self._demands_ma[supply])
        if math.isinf(total_ma) or len(demands_ma) == 1:
            return dict.fromkeys(demands_ma, total_ma)
        latched_ma = {strip: self._latched_ma(supply, strip) for strip in demands_ma}
        # A strip that cannot show anything new claims nothing new.
        stopped = {strip: latched_ma[strip] for strip in demands_ma if self._outputs[strip].stopped}
        demands_ma |= {strip: min(demands_ma[strip], most_ma) for strip, most_ma in stopped.items()}
        wanted_ma, spare_ma = sum(demands_ma.values()), {}
        for strip, demand_ma in demands_ma.items():
            share_ma = total_ma * demand_ma / wanted_ma if wanted_ma > total_ma else math.inf
            free_ma = total_ma - sum(other_ma for other, other_ma in latched_ma.items() if other != strip)
            spare_ma[strip] = max(0, min(share_ma, free_ma, stopped.get(strip, math.inf)))
        return spare_ma

    def report(self, name: str) -> SupplyLoadFacts:
        supply = self._supplies[name]
        lit_ma = sum(self._limits[strip].draw_ma(self._outputs[strip].latched, name) for strip in supply.leds)
        return {**supply.report(), "estimate_ma": round(supply.idle_ma + lit_ma, 1)}
