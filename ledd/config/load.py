"""Load a config file for this host."""

import logging
import os
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from ledd.config.schema import SIM
from ledd.config.setup import Setup, build_setup
from ledd.config.strips import HostFacts
from ledd.config.text import read_tables
from ledd.host.machine import Machine
from ledd.wire.boards import DEFAULT_BUFSIZ

log = logging.getLogger(__name__)


def host_facts(machine: Machine) -> HostFacts:
    cmdline = f"{machine.boot_dir()}/cmdline.txt"
    return HostFacts(machine.board(), machine.bufsiz(), cmdline, machine.buses_without_dma())


def load_setup(path: Path, machine: Machine) -> Setup:
    tables, guesses = read_tables(path)
    for guess in guesses:
        log.warning("%s", guess)
    return build_setup(path, tables, host_facts(machine))


def host_notes(setup: Setup, machine: Machine) -> Iterator[str]:
    """What would stop the daemon here, though the file is right."""
    for extra, library, config in (("web", "aiohttp", setup.web), ("mqtt", "paho", setup.mqtt)):
        if config and not find_spec(library):
            yield f"[{extra}] needs the extra '{extra}': run `sudo scripts/install --{extra}`."
        if config and config.secret_file and not os.access(config.secret_file, os.R_OK):
            yield f"[{extra}]: {config.secret_file} is missing, or only others can read it."
    for strip in setup.strips.values():
        device = strip.config.device
        if device == SIM:
            continue
        if not machine.path(device).exists():
            yield f"strips.{strip.name}: {device} does not exist here, so `ledd run` would fail."
        if machine.bufsiz() is None and strip.frame_bytes > DEFAULT_BUFSIZ:
            yield (
                f"strips.{strip.name}: spidev is not loaded, so its limit is unknown. The default of "
                f"{DEFAULT_BUFSIZ:,} bytes is too small: add spidev.bufsiz=65536 to cmdline.txt."
            )
