"""The writer thread of one bus: it takes frames from the double buffer and has them transmitted."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue

from ledd.base.pixels import Drive
from ledd.config.strips import StripSetup
from ledd.output.double_buffer import DoubleBuffer, Frame
from ledd.output.transmitter import Transmitter
from ledd.wire.encoder import Encoder

LONGEST_WAIT_S = 3600


@dataclass(slots=True)
class Outcome:
    """What became of a frame, and with it of every older one."""

    serial: int
    pixels: Drive
    fault: str | None
    held: str | None


class Writer:
    """Runs one task at a time on its own thread. The event loop calls the public methods but `step`."""

    def __init__(self, transmitter: Transmitter, report: Callable[[Outcome, bool], object]) -> None:
        """Start the thread. It calls `report` after each frame or refresh, with whether another waits."""
        self.buffers = DoubleBuffer()
        self._transmitter = transmitter
        self._report = report
        self._tasks: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._front: Frame | None = None
        self._running = True
        self._thread = threading.Thread(target=self._run, name=f"writer {transmitter.link.name}", daemon=True)
        self._thread.start()

    def show(self, serial: int, strip: StripSetup, encoder: Encoder, pixels: Drive) -> bool:
        """Make this the next frame; `pixels` must not change afterwards. Return whether it superseded one."""
        superseded = self.buffers.put(serial, strip, encoder, pixels)
        if not superseded:
            self._tasks.put(self._send)
        return superseded

    def between_frames(self, task: Callable[[], object]) -> None:
        """Have the thread call `task`, which may use the link."""
        self._tasks.put(task)

    def close(self, keep: bool) -> None:
        """Have the thread leave the newest frame or else black on the chain, close the bus and end."""
        self._tasks.put(partial(self._finish, keep))

    def join(self, timeout_s: float) -> bool:
        self._thread.join(timeout_s)
        return not self._thread.is_alive()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive() and not self._transmitter.link.stuck

    def _run(self) -> None:
        while self._running:
            self.step(LONGEST_WAIT_S)

    def step(self, longest_wait_s: float) -> bool:
        """Run the next task, or what the transmitter has due, and return whether there was any."""
        if not self._tasks.empty():  # the bus stands idle just now, so nothing is worked out first
            self._tasks.get()()
            return True
        due_in_s = self._transmitter.due_at - time.monotonic() if self._front else math.inf
        try:
            task = self._tasks.get(timeout=min(max(0, due_in_s), longest_wait_s))
        except Empty:
            if due_in_s > longest_wait_s:
                return False
            task = self._send
        task()
        return True

    def _send(self) -> None:
        new = self.buffers.swap()
        self._front = new or self._front
        if self._front:
            self._transmitter.send(self._front, new is not None)
            transmitter, front = self._transmitter, self._front
            outcome = Outcome(front.serial, front.pixels, transmitter.link.fault, transmitter.held)
            self._report(outcome, self.buffers.pending)

    def _finish(self, keep: bool) -> None:
        if self._front:
            self._transmitter.finish(self._front, keep)
        self._transmitter.link.bus.close()
        self._running = False
