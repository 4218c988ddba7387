"""Run the daemon on its event loop until a signal comes."""

import asyncio
import ctypes
import gc
import logging
import signal
import sys
from collections.abc import Callable, Coroutine, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

import uvloop

from ledd.base.errors import LeddError
from ledd.config.setup import Setup
from ledd.daemon import systemd
from ledd.daemon.wiring import Daemon

log = logging.getLogger(__name__)
T = TypeVar("T")

# A writer needs the GIL between two writes. By default a busy loop could keep it waiting for 5 ms.
SWITCH_INTERVAL_S = 0.0001
M_ARENA_MAX = -8  # from glibc's malloc.h


@contextmanager
def running(load: Callable[[], Setup]) -> Iterator[Daemon]:
    with ExitStack() as stack:
        yield Daemon(load, stack)


def _share_one_heap() -> None:
    """By default glibc gives each thread a heap of its own, whose free memory the others cannot use."""
    with suppress(AttributeError):  # another C library
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def run_loop(main: Coroutine[Any, Any, T]) -> T:
    _share_one_heap()
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
        return runner.run(main)


def stop_signal() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


async def serve(load: Callable[[], Setup]) -> None:
    stop = stop_signal()
    with running(load) as daemon:

        def hang_up() -> None:
            with suppress(LeddError):  # it is stopping
                daemon.reload(lambda _: None)  # a refusal is logged

        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hang_up)
        stopped: asyncio.Future[Any] = asyncio.create_task(stop.wait())
        await asyncio.wait([daemon.ready, stopped], return_when=asyncio.FIRST_COMPLETED)
        if not daemon.ready.done():
            return
        await daemon.ready
        # What start-up made lives for good; sparing the collector from it keeps its pauses short.
        gc.collect()
        gc.freeze()
        notifier = systemd.Notifier(daemon.status_line, daemon.alive)
        log.info("listening on %s", daemon.address)
        await stopped
        notifier.close()
