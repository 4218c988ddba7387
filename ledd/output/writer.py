"""The writer thread of one bus: it takes frames from the double buffer and has them transmitted."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from queue import Empty, SimpleQueue

from ledd.base.pixels import Drive
from ledd.base.throttle import Throttle
from ledd.config.strips import StripSetup
from ledd.output.double_buffer import DoubleBuffer, Frame
from ledd.output.transmitter import Transmitter
from ledd.wire.encoder import Encoder

log = logging.getLogger(__name__)

LONGEST_WAIT_S = 3600


@dataclass(slots=True)
class Outcome:
    """What became of a frame, and with it of every older one."""

    serial: int
    fault: str | None
    held: str | None


class Writer:
    """Runs one task at a time on its own thread. The event loop may call any public method but `step`."""

    def __init__(self, transmitter: Transmitter, report: Callable[[Outcome, bool], object]) -> None:
        """Start the thread. It calls `report` after each frame or refresh, with whether another waits."""
        self.buffers = DoubleBuffer()
        self._transmitter = transmitter
        self._report = report
        self._tasks: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._logs = Throttle(60)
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

    def rest(self, done: Callable[[], object]) -> None:
        """Drop the frames, so that no write follows the one under way. The thread then calls `done`."""
        self.buffers.clear()
        self._tasks.put(self._transmitter.rest)
        self._tasks.put(done)

    @property
    def due_at(self) -> float:
        """When the thread must write again, even without a new frame."""
        return self._transmitter.due_at if self.buffers.front else math.inf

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
        if not self._tasks.empty():  # the bus is idle meanwhile, so skip working out a timeout
            task = self._tasks.get()
        else:
            due_in_s = self.due_at - time.monotonic()
            try:
                task = self._tasks.get(timeout=min(max(0, due_in_s), longest_wait_s))
            except Empty:
                if due_in_s > longest_wait_s:
                    return False
                task = self._send
        try:
            task()
        except Exception as error:
            self._survive(error)
        return True

    def _send(self) -> None:
        new = self.buffers.swap()
        if front := self.buffers.front:
            self._transmitter.send(front, new is not None)
            self._tell(front)

    def _tell(self, front: Frame) -> None:
        outcome = Outcome(front.serial, self._transmitter.link.fault, self._transmitter.held)
        self._report(outcome, self.buffers.pending)

    def _survive(self, error: Exception) -> None:
        """Darken the chain and tell the clients. Without this thread, nothing could turn the strip off."""
        link = self._transmitter.link
        if self._logs.allows(type(error).__name__, time.monotonic()):
            log.error("%s: the writer met an error", link.name, exc_info=error)
        if front := self.buffers.front:
            with suppress(Exception):
                self._transmitter.give_up(front)
            link.suspend(
                f"ledd met an error of its own while writing ({error!r:.200}). It keeps trying. "
                "Please report this, with the log from `journalctl -u ledd`."
            )
            self._tell(front)

    def _finish(self, keep: bool) -> None:
        self._running = False
        try:
            if front := self.buffers.front:
                self._transmitter.finish(front, keep)
        except Exception as error:
            self._survive(error)
        self._transmitter.link.bus.close()
