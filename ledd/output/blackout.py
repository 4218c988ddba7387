"""Blank the strips after the daemon has died.

The daemon leaves ready-made black frames in its runtime folder, and the service's stop step sends them.
So they match what was running, even if the config file has since been changed or broken.
"""

import json
import os
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from ledd.errors import LeddError
from ledd.files import write_atomically
from ledd.output.spi import SpiBus


def record_path() -> Path | None:
    folder = os.environ.get("RUNTIME_DIRECTORY")
    return Path(folder, "blackout.json") if folder else None


def record(path: Path, frames: Iterable[tuple[str, int, bytes]]) -> None:
    write_atomically(path, json.dumps([(device, hz, data.hex()) for device, hz, data in frames]).encode())


def replay(path: Path) -> None:
    problems = []
    for device, spi_hz, data in json.loads(path.read_bytes()):
        try:
            with closing(SpiBus(device)) as bus:
                bus.open()
                bus.set_clock(spi_hz)
                bus.write(bytes.fromhex(data))
        except (OSError, LeddError) as error:
            problems.append(f"cannot blank the strip on {device}: {error}")
    if problems:
        raise LeddError("bus_failed", "\n".join(problems))
