"""Run as a systemd service: take its socket, log to its journal, and keep it informed."""

import asyncio
import logging
import os
import socket
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import NamedTuple

from ledd.base.errors import LeddError, quote
from ledd.base.optional import import_extra

log = logging.getLogger(__name__)

TICK_S = 1.0
RELOAD_S = 90
WLED_NAME = "wled"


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


class Sockets(NamedTuple):
    """The listening sockets that systemd has handed over."""

    control: socket.socket | None = None
    wled: socket.socket | None = None


def activated_sockets() -> Sockets:
    """Sort the sockets by kind and name, since those of several units come in any order.

    The control protocol has no password, so it is served only on a Unix socket.
    """
    if os.environ.get("LISTEN_PID") != str(os.getpid()):
        return Sockets()
    daemon, found = import_extra("systemd.daemon", "systemd", "Socket activation"), dict[str, socket.socket]()
    for descriptor, name in daemon.listen_fds_with_names().items():
        is_on_network = any(
            daemon.is_socket(descriptor, family, socket.SOCK_STREAM, 1)
            for family in (socket.AF_INET, socket.AF_INET6)
        )
        if daemon.is_socket(descriptor, socket.AF_UNIX, socket.SOCK_STREAM, 1) and name != WLED_NAME:
            use = "control"
        else:
            use = "wled" if is_on_network and name == WLED_NAME else ""
        if use and use not in found:
            found[use] = socket.socket(fileno=descriptor)
        else:
            log.warning(
                "the socket %s from systemd is not used. ledd takes one Unix socket for its clients, "
                "and one TCP socket with FileDescriptorName=%s.",
                quote(name),
                WLED_NAME,
            )
            os.close(descriptor)
    return Sockets(**found)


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
