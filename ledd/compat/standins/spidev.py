"""The installed `spidev`, made to refuse the strips' buses. It opens them in C, unseen by audit hooks."""

import sys
from importlib.util import module_from_spec
from typing import Any

from _ledd_buses import check
from _ledd_installed import hidden_spec

_spec = hidden_spec("spidev")
if not _spec or not _spec.loader:
    raise ModuleNotFoundError("No module named 'spidev'", name="spidev")
_real: Any = module_from_spec(_spec)
sys.modules["spidev"] = _real
_spec.loader.exec_module(_real)


class SpiDev(_real.SpiDev):  # type: ignore[misc]
    def __init__(self, bus: int = -1, client: int = -1) -> None:
        super().__init__()
        if bus >= 0:
            SpiDev.open(self, bus, client)

    def open(self, bus: int, device: int) -> None:
        check(f"/dev/spidev{bus:d}.{device:d}")
        super().open(bus, device)

    if hasattr(_real.SpiDev, "open_path"):

        def open_path(self, path: str) -> None:
            check(path)
            super().open_path(path)


_real.SpiDev = SpiDev
