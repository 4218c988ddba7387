"""Run jobs that need the disk, one after another, while the event loop goes on.

A job is a generator that runs on the loop, and hands each of its waits to the thread with `off_loop`. It is
no coroutine, because a stop must finish the jobs that are under way when the loop no longer turns.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from ledd.base.errors import LeddError

T = TypeVar("T")
Job = Generator[Callable[[], Any], Any, T]


def off_loop(function: Callable[..., T], *arguments: Any) -> Job[T]:
    """With `yield from`, call a function on the disk's thread, and return or raise what it does."""
    future: Future[T] = yield partial(function, *arguments)
    return future.result()


class Disk:
    """The queue of jobs, and the thread that waits for them."""

    def __init__(self) -> None:
        self.closed = False
        self._loop = asyncio.get_running_loop()
        self._thread = ThreadPoolExecutor(1, "disk")
        self._jobs: deque[Job[None]] = deque()
        self._work: Future[Any] | None = None

    def check_open(self) -> None:
        if self.closed:
            raise LeddError("stopping", "ledd is stopping. Try again once it has started.")

    def add(self, job: Job[None]) -> None:
        """Start a job once those before it have ended, and never within this call."""
        self.check_open()
        self._jobs.append(job)
        if len(self._jobs) == 1:
            self._loop.call_soon(self._step)

    def run_first(self, job: Job[None]) -> None:
        """Run a job and wait for it. This is for the start, when no frame has been sent."""
        self._jobs.append(job)
        self._finish()

    def _step(self) -> None:
        if self.closed:
            return
        try:
            self._advance()
        finally:
            if self._work:
                self._work.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._step))
            elif self._jobs:
                self._loop.call_soon(self._step)

    def _advance(self) -> None:
        """Run the first job up to its next wait, or to its end."""
        work, self._work = self._work, None
        try:
            with suppress(StopIteration):
                self._work = self._thread.submit(self._jobs[0].send(work))
        finally:
            if not self._work:
                self._jobs.popleft()

    def _finish(self) -> None:
        while self._jobs:
            self._advance()

    def close(self) -> None:
        """Wait for all jobs, and take no more."""
        self.closed = True
        self._finish()
        self._thread.shutdown()
