"""Remember, until the next boot, that this boot's core clock is not pinned.

Mended boot files say nothing about the clock that is running. The mark is in /run, which a boot empties.
"""

import os

from ledd.host.machine import Machine

SERVICE_RUNTIME_FOLDER = "/run/ledd-daemon"


def _name() -> str:
    return f"{os.environ.get('RUNTIME_DIRECTORY') or SERVICE_RUNTIME_FOLDER}/core-clock-unpinned"


def is_marked(machine: Machine) -> bool:
    return machine.read_bytes(_name()) is not None


def mark(machine: Machine) -> None:
    """Note that this boot's core clock is unpinned. Raises OSError."""
    path = machine.path(_name())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch()
    path.chmod(0o644)  # the doctor reads it as any user
