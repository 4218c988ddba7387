"""Load a config file for this host."""

import logging
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ledd.config.host_facts import HostFacts
from ledd.config.setup import Setup, build_setup
from ledd.config.text import read_tables
from ledd.host import unpinned
from ledd.host.boot_files import BootFiles
from ledd.host.cmdline import booted_bufsiz
from ledd.host.core_clock import judge_core_clock
from ledd.host.machine import Machine

log = logging.getLogger(__name__)


def host_facts(machine: Machine) -> HostFacts:
    board, files = machine.board(), BootFiles(machine)
    clock = judge_core_clock(board, files.settings) if files.found else None
    without_dma, booted = machine.buses_without_dma(), booted_bufsiz(files.cmdline)
    return HostFacts(
        board, machine.bufsiz(), files.bufsiz_fix, without_dma, clock, unpinned.is_marked(machine), booted
    )


def load_setup(path: Path, machine: Machine) -> Setup:
    return _load(path, host_facts(machine))


def _load(path: Path, host: HostFacts) -> Setup:
    tables, guesses = read_tables(path)
    for guess in guesses:
        log.warning("%s", guess)
    return build_setup(path, tables, host)


class Loader:
    """Loads a daemon's config, again and again. Only a reboot pins a core clock that it once saw unpinned."""

    def __init__(self, path: Path, machine: Machine) -> None:
        self._path = path
        self._machine = machine
        self._unpinned = False

    def load(self) -> Setup:
        host = host_facts(self._machine)
        if host.unpinned and not self._unpinned:
            self._unpinned = True
            if "RUNTIME_DIRECTORY" in os.environ:  # for the service's next start
                with suppress(OSError):
                    unpinned.mark(self._machine)
        return _load(self._path, replace(host, booted_unpinned=self._unpinned))
