"""Darken the strips after the daemon has died.

The daemon leaves what that takes in its runtime folder, and the service's stop step uses it. So the black
matches what was running, even if the config file has since been changed or broken.
"""

import json
import os
from collections.abc import Iterable
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from ledd.base.errors import LeddError
from ledd.base.files import write_atomically
from ledd.output.darken import Darkener
from ledd.output.link import BusFault, Link
from ledd.output.spi import SpiBus
from ledd.wire.chips import Chip
from ledd.wire.plan import Plan


class Blackout(NamedTuple):
    """How to darken one strip."""

    device: str
    darkener: Darkener
    unpinned: bool


def record_path() -> Path | None:
    folder = os.environ.get("RUNTIME_DIRECTORY")
    return Path(folder, "darken.json") if folder else None


def record(path: Path, blackouts: Iterable[Blackout]) -> None:
    rows = [(device, asdict(darkener), unpinned) for device, darkener, unpinned in blackouts]
    write_atomically(path, json.dumps(rows).encode())


def _darkener(fields: dict[str, Any]) -> Darkener:
    plan = fields.pop("plan")
    chip, parents_hz = plan.pop("chip"), tuple(plan.pop("parents_hz"))
    return Darkener(Plan(Chip.from_table(chip.pop("name"), chip), parents_hz, **plan), **fields)


def replay(path: Path) -> None:
    failed = []
    for device, fields, unpinned in json.loads(path.read_bytes()):
        darkener = _darkener(fields)
        try:
            with closing(SpiBus(device)) as bus:
                (darkener.darken_held if unpinned else darkener.darken)(Link(bus, device))
        except BusFault:  # the link has logged the cause
            failed.append(device)
    if failed:
        raise LeddError("bus_failed", f"cannot blank the strip on {' or '.join(failed)}.")
