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
from ledd.output.darken import Darkener
from ledd.output.gpio import LineKey, open_line
from ledd.output.link import BusFault, Link
from ledd.output.spi import SpiBus
from ledd.wire.chips import Chip
from ledd.wire.plan import ClockedPlan, Plan


class Blackout(NamedTuple):
    """How to darken one strip."""

    device: str
    darkener: Darkener
    unpinned: bool
    invert: bool


def record_path() -> Path | None:
    folder = os.environ.get("RUNTIME_DIRECTORY")
    return Path(folder, "darken.json") if folder else None


def record(path: Path, strips: Iterable[Blackout], relays: Iterable[tuple[LineKey, bool]]) -> None:
    """Write the record. `relays` gives each relay's pin, and whether a high level turns it off."""
    rows = [strip._asdict() | {"darkener": asdict(strip.darkener)} for strip in strips]
    # The folder is in memory, and the record need not outlast a power cut, so nothing waits for a disk.
    draft = path.with_suffix(".new")
    draft.write_text(json.dumps({"strips": rows, "relays": list(relays)}))
    draft.replace(path)


def _darkener(fields: dict[str, Any]) -> Darkener:
    plan = fields.pop("plan")
    table, parents_hz = plan.pop("chip"), tuple(plan.pop("parents_hz"))
    chip = Chip.from_table(table.pop("name"), table)
    return Darkener((ClockedPlan if chip.clock_hz else Plan)(chip, parents_hz, **plan), **fields)


def replay(path: Path) -> None:
    recorded, problems = json.loads(path.read_bytes()), []
    for strip in recorded["strips"]:
        device, darkener = strip["device"], _darkener(strip["darkener"])
        try:
            with closing(SpiBus(device)) as bus:
                darken = darkener.darken_held if strip["unpinned"] else darkener.darken
                darken(Link(bus, device, strip["invert"]))
        except BusFault:  # the link has logged the cause
            problems.append(f"cannot blank the strip on {device}.")
    for (chip, number), high in recorded["relays"]:
        try:
            open_line((chip, number), high).close()
        except LeddError as error:
            problems.append(error.message)
    if problems:
        raise LeddError("bus_failed", "\n".join(problems))
