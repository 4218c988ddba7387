"""Decide when to probe a clock that can fall, and when to hold its strip dark. No I/O."""

import math

# A Pi's clock falls by a factor of 1.25 or more. Pauses between bytes add 12.5%, or more on the small buses.
SLOW_STRETCH = 1.2
SLOW_STRETCH_WITHOUT_DMA = 1.5
# The firmware lowers the clock when the Pi is idle, so a probe precedes any write after this long a pause.
IDLE_S = 0.25
# On a slow CPU every short write is late. The first is probed at once, and the rest only this often.
SUSPECT_PROBE_S = 0.1
HELD_PROBE_S = 0.2
# How long the clock must be back. It doubles with each relapse, so that a clock that swings cannot strobe.
FIRST_STEADY_S, LONGEST_STEADY_S = 0.5, 30
FORGET_AFTER_S = 60


class Hold:
    """What is known of one bus's clock, from the times of its writes and from probes."""

    def __init__(self) -> None:
        self.stretch: float | None = None
        """How many times slower than planned the clock was measured, for as long as the strip is held."""
        self._suspect = self._was_late = False
        self._next_probe_at = self._busy_at = self._ended_at = -math.inf
        self._back_since: float | None = None
        self._steady_s: float = FIRST_STEADY_S

    @property
    def probe_at(self) -> float:
        """When a probe is due even if nothing is written."""
        return self._next_probe_at if self.stretch or self._suspect else math.inf

    @property
    def slow_now(self) -> bool:
        """Whether the latest probe that showed anything showed a slow clock."""
        return bool(self.stretch) and self._back_since is None

    def wants_probe_before_write(self, now: float) -> bool:
        return now >= self.probe_at or (not self.stretch and now > self._busy_at + IDLE_S)

    def wrote(self, late: bool, now: float) -> None:
        """Note a frame's write. A punctual one shows that the clock is right."""
        if late and not self._was_late:
            self._next_probe_at = now
        self._suspect, self._was_late, self._busy_at = late, late, now

    def probed(self, stretch: float | None, now: float) -> None:
        """Note a probe's result: over 1 for a slow clock, 1 for a right one, None if unclear."""
        if stretch is not None and stretch > 1:
            if not self.stretch:
                relapse = now < self._ended_at + FORGET_AFTER_S
                self._steady_s = min(2 * self._steady_s, LONGEST_STEADY_S) if relapse else FIRST_STEADY_S
            self.stretch, self._back_since = stretch, None
        elif stretch is not None and self.stretch:
            if self._back_since is None:
                self._back_since = now
            elif now >= self._back_since + self._steady_s:
                self.stretch, self._ended_at = None, now
        self._suspect, self._busy_at = self._suspect and stretch is None, now
        self._next_probe_at = now + (HELD_PROBE_S if self.stretch else SUSPECT_PROBE_S)
