"""Turn a chain black, whatever its clock is doing."""

from dataclasses import dataclass

from ledd.output.link import Link
from ledd.wire.black import black_frame, safe_black
from ledd.wire.plan import Plan

ATTEMPTS = 3


@dataclass(frozen=True)
class Darkener:
    """All that it takes to darken one chain. Its methods raise BusFault."""

    plan: Plan
    channels: int
    limit_bytes: int
    slowdown: float
    """How many times slower than planned the clock can become."""
    slow: float
    """The stretch of a write from which the clock counts as slow."""

    def darken(self, link: Link) -> None:
        """Send the usual black while the clock is right, and the safe one if it has fallen."""
        data = black_frame(self.plan, self.channels)
        link.forget_clock()
        for _ in range(ATTEMPTS):
            if stretch := self._slow_clock(link):
                self.darken_held(link, stretch)
                return
            elapsed_s = link.send(data, self.plan)
            if self.slowdown == 1 or not is_late(elapsed_s, self.plan.wire_s(len(data)), self.slow):
                return
        self.darken_held(link, self._slow_clock(link))

    def darken_held(self, link: Link, stretch: float | None = None) -> bool:
        """Send the safe black, and return whether that was possible. `stretch` was measured just now."""
        slowdown = max(self.slowdown, stretch or 1)
        plan, at_any_clock = safe_black(self.plan, slowdown, self.channels, self.limit_bytes)
        if not (at_any_clock or stretch or self._slow_clock(link)):
            return False
        link.forget_clock()
        link.send(black_frame(plan, self.channels), plan)
        return True

    def _slow_clock(self, link: Link) -> float | None:
        stretch = link.probe(self.plan, self.limit_bytes, self.slow) if self.slowdown > 1 else None
        return stretch if stretch and stretch > 1 else None


def is_late(elapsed_s: float, wire_s: float, slow: float) -> bool:
    return elapsed_s > slow * wire_s
