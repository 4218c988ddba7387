"""A double buffer and the thread that sends it.

`show` encodes into the back buffer while the thread sends the front one. They swap under the lock, between
writes, so a frame is never torn; a frame that is still in the back buffer when the next comes is replaced.
"""

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ledd.output.link import Link
from ledd.pixels import Pixels
from ledd.wire.encoder import Buffer, Encoder
from ledd.wire.plan import Plan


class Outcome(NamedTuple):
    """What became of a frame, and with it of every older one."""

    serial: int
    pixels: Pixels
    fault: str | None


@dataclass(eq=False)
class _Slot:
    encoder: Encoder
    buffer: Buffer
    pixels: Pixels
    serial: int = 0
    reach: int = 0
    """How many pixels must be sent if the frame before has been."""


def _reach(old: Pixels, new: Pixels) -> int:
    """Up to the last pixel that differs. A write is due in any case, so never less than one."""
    changed = (old != new).tobytes().rfind(1)
    return max(0, changed) // int(new.shape[1]) + 1


class Writer:
    def __init__(self, link: Link, refresh_s: float, tell: Callable[[], object]) -> None:
        """`tell` is called on the writer's thread, when there are `outcomes`."""
        self.link = link
        self.refresh_s = refresh_s
        self.short_frames = False
        self.frame_s = 0.0
        """The wire time of the newest frame."""
        self.taken = self.shown = self.superseded = self.failed = 0
        self.pending = False
        """Whether the back buffer holds a frame that the thread has not taken."""
        self.outcomes: deque[Outcome] = deque()
        """Of each frame and each refresh, for the owner to take."""
        self.awaited = False
        """Whether the owner will look at `outcomes` by itself, once the write under way is due to end."""
        self._tell = tell
        self._wake = threading.Condition(threading.Lock())
        self._front: _Slot | None = None
        self._back: _Slot | None = None
        self._serial = 0
        self._preludes: dict[Plan, bytes] = {}
        self._errands: deque[Callable[[], object]] = deque()
        self._closing = False
        self._sent_at = self._clocked_at = -math.inf
        self._thread = threading.Thread(target=self._run, name=f"writer {link.name}", daemon=True)
        self._thread.start()

    def show(self, encoder: Encoder, pixels: Pixels, prelude: tuple[Plan, bytes] | None = None) -> int:
        """Make this the next frame, and return its serial. `pixels` must not change afterwards.

        A `prelude` is a write that goes first and is never superseded, for LEDs that frames no longer reach.
        """
        with self._wake:
            back = self._back
            if back is None or back.encoder is not encoder:
                back = self._back = _Slot(encoder, encoder.new_buffer(), pixels)
            encoder.encode(pixels, back.buffer)
            self._serial += 1
            back.pixels, back.serial = pixels, self._serial
            back.reach = len(pixels)
            if self.short_frames and self._front and self._front.encoder is encoder:
                back.reach = _reach(self._front.pixels, pixels)
            self.frame_s = encoder.plan.wire_s(encoder.size_for(back.reach))
            if prelude:
                self._keep_prelude(*prelude)
            self.superseded += self.pending
            self.pending = True
            self._wake.notify()
            return self._serial

    def between_frames(self, errand: Callable[[], object]) -> None:
        """Have the thread call `errand`, which may use the link."""
        with self._wake:
            self._errands.append(errand)
            self._wake.notify()

    def close(self) -> None:
        """Have the thread send the last frame, close the bus and end."""
        with self._wake:
            self._closing = True
            self._wake.notify()

    def join(self, timeout_s: float) -> bool:
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive() and not self.link.stuck

    def _keep_prelude(self, plan: Plan, data: bytes) -> None:
        self._preludes[plan] = max(data, self._preludes.get(plan, b""), key=len)

    def _resend_in_s(self) -> float:
        if self._front is None:
            return math.inf
        due = self.link.retry_at if self.link.fault else self._sent_at + (self.refresh_s or math.inf)
        return due - time.monotonic()

    def _run(self) -> None:
        while True:
            with self._wake:
                while (
                    not (self.pending or self._errands or self._closing) and (wait := self._resend_in_s()) > 0
                ):
                    self._wake.wait(min(wait, 3600))
                fresh, last = self.pending, self._closing
                if fresh:
                    self._front, self._back, self.pending = self._back, self._front, False
                    self.taken += 1
                preludes, self._preludes = self._preludes, {}
            if self._front and (fresh or self._resend_in_s() <= 0 or (last and self.link.fault)):
                self._deliver(self._front, preludes, fresh, last)
            if preludes:
                with self._wake:
                    for prelude in preludes.items():
                        self._keep_prelude(*prelude)
            for _ in range(len(self._errands)):
                self._errands.popleft()()
            if last:
                self.link.bus.close()
                return

    def _deliver(self, frame: _Slot, preludes: dict[Plan, bytes], fresh: bool, last: bool) -> None:
        """While the bus is down and no retry is due, a new frame fails at once."""
        link = self.link
        if not link.fault or last or time.monotonic() >= link.retry_at:
            self._send(frame, preludes)
        if fresh:
            self.shown += link.fault is None
            self.failed += link.fault is not None
        self.outcomes.append(Outcome(frame.serial, frame.pixels, link.fault))
        # Waking the owner now would have it compete for the GIL and the CPU while the bus stands idle.
        if not (self.awaited and self.pending):
            self._tell()

    def _send(self, frame: _Slot, preludes: dict[Plan, bytes]) -> None:
        # After a fault or a prelude the chain may hold anything, and the refresh is there to reach all of it.
        short = (
            frame.reach < len(frame.pixels) and not (self.link.fault or preludes) and self._resend_in_s() > 0
        )
        for plan, prelude in list(preludes.items()):
            self.link.send(prelude, plan, set_clock=True)
            if self.link.fault:
                return
            del preludes[plan]
        now = time.monotonic()
        if not short:
            self._sent_at = now
        # Another program that opens the device changes its clock, so set it again as often as the refresh.
        set_clock = now >= self._clocked_at + (self.refresh_s or 1)
        if set_clock:
            self._clocked_at = now
        data = frame.encoder.cut(frame.buffer, frame.reach) if short else frame.buffer.whole
        self.link.send(data, frame.encoder.plan, set_clock)
