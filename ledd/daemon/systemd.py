"""Run as a systemd service: take its socket, log to its journal, and keep it informed."""

import asyncio
import logging
import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType

from ledd.base.errors import LeddError
from ledd.base.optional import import_extra

log = logging.getLogger(__name__)

TICK_S = 1.0
RELOAD_S = 90


def _if_installed(module: str) -> ModuleType | None:
    try:
        return import_extra(module, "systemd", "Running as a systemd service")
    except LeddError as error:
        log.warning("%s", error)
        return None


def log_to_journal() -> None:
    """Send log records to the journal with their priority and fields, if standard error goes there."""
    stream = os.fstat(sys.stderr.fileno())
    if os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}" and (
        journal := _if_installed("systemd.journal")
    ):
        handler = journal.JournalHandler(SYSLOG_IDENTIFIER="ledd")
        logging.basicConfig(handlers=[handler], format="%(message)s", force=True)


def activated_socket() -> socket.socket | None:
    if os.environ.get("LISTEN_PID") != str(os.getpid()):
        return None
    descriptors = import_extra("systemd.daemon", "systemd", "Socket activation").listen_fds()
    return socket.socket(fileno=descriptors[0]) if descriptors else None


def _notify(daemon: ModuleType, state: str) -> None:
    try:
        daemon.notify(state)
    except OSError as error:
        log.debug("cannot notify systemd: %s", error)


@contextmanager
def patient_watchdog() -> Iterator[None]:
    """Give the watchdog longer during a reload. On a Pi Zero, loading an extra may outlast it."""
    usual, daemon = os.environ.get("WATCHDOG_USEC"), sys.modules.get("systemd.daemon")
    if usual and daemon:
        _notify(daemon, f"WATCHDOG_USEC={max(int(usual), RELOAD_S * 10**6)}")
    try:
        yield
    finally:
        if usual and daemon:
            _notify(daemon, f"WATCHDOG_USEC={usual}")


class Notifier:
    """Says when the daemon is ready, keeps its status line current, and feeds the watchdog while `alive`."""

    def __init__(self, status: Callable[[], str], alive: Callable[[], bool]) -> None:
        self._daemon = _if_installed("systemd.daemon") if "NOTIFY_SOCKET" in os.environ else None
        self._status = status
        self._alive = alive
        watchdog_s = int(os.environ.get("WATCHDOG_USEC") or 0) / 1e6
        self._tick_s = min(TICK_S, watchdog_s / 4 or TICK_S)
        self._timer: asyncio.Handle | None = None
        if self._daemon:
            self._tick("READY=1\n")

    def _tick(self, news: str = "") -> None:
        # The timer is the event loop's, so a stalled loop starves the watchdog as a stuck write does.
        self._timer = asyncio.get_running_loop().call_later(self._tick_s, self._tick)
        line = " ".join(self._status().splitlines())[:1000]
        self._send(f"{news}STATUS={line}" + ("\nWATCHDOG=1" if self._alive() else ""))

    def _send(self, state: str) -> None:
        if self._daemon:
            _notify(self._daemon, state)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._send("STOPPING=1")
