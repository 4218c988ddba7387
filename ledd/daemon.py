"""Wires the parts together and runs them until a signal comes."""

import asyncio
import gc
import logging
import signal
import sys
from collections.abc import AsyncIterator, Coroutine
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from typing import Any, TypeVar

import uvloop

from ledd.config.setup import Setup
from ledd.control.dispatch import Control
from ledd.inputs import socket_file, unix
from ledd.stage import Stage

log = logging.getLogger(__name__)
T = TypeVar("T")

# A writer needs the GIL between two writes. By default a busy loop could keep it waiting for 5 ms.
SWITCH_INTERVAL_S = 0.0001


def run_loop(main: Coroutine[Any, Any, T]) -> T:
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
        return runner.run(main)


def stop_signal() -> asyncio.Event:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


@asynccontextmanager
async def running(setup: Setup) -> AsyncIterator[Control]:
    with ExitStack() as stack:
        path = Path(setup.socket) if setup.socket else socket_file.default_path()
        listener = stack.enter_context(socket_file.claim(path))
        stage = Stage(setup)
        stack.callback(stage.close)
        control = Control(stage)
        stack.callback(unix.serve(listener, control).close)
        _announce(setup)
        log.info("listening on %s", path)
        yield control


def _announce(setup: Setup) -> None:
    for note in setup.notes:
        log.warning("%s", note)
    for strip in setup.strips.values():
        log.info("%s: %s", strip.name, strip.summary(), extra={"LEDD_STRIP": strip.name})


async def serve(setup: Setup) -> None:
    stop = stop_signal()
    async with running(setup):
        # What start-up made lives for good; sparing the collector from it keeps its pauses short.
        gc.collect()
        gc.freeze()
        await stop.wait()
