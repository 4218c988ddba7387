"""Chips as data: their datasheets' figures, and what real ones were measured to need."""

import math
import pkgutil
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

PI_HIGH_V = 3.3


class Window(NamedTuple):
    """The times that a datasheet allows, in ns."""

    low: float
    high: float

    def margin(self, time_ns: float) -> float:
        """Distance to the nearer edge; negative outside."""
        return round(min(time_ns - self.low, self.high - time_ns), 6)

    def __str__(self) -> str:
        return f"{self.low:g} or more" if math.isinf(self.high) else f"{self.low:g}-{self.high:g}"


@dataclass(frozen=True)
class Chip:
    """One kind of LED: its pulse windows, colour order and currents."""

    name: str
    t0h_ns: Window
    t0l_ns: Window
    t1h_ns: Window
    t1l_ns: Window
    reset_us: float
    period_ns: Window | None = None
    t1h_measured_ns: float | None = None
    """The shortest pulse that real chips take as a 1, which can be longer than the datasheet's."""
    order: str = "grb"
    channel_ma: float = 20
    idle_ma: float = 1
    input_high_v: float | None = None
    source: str = "the config file"
    note: str = ""
    warning: str = ""
    """What anyone who chooses this chip should be told."""

    @classmethod
    def from_table(cls, name: str, table: Mapping[str, Any]) -> "Chip":
        fields: dict[str, Any] = {
            key: Window(*value) if isinstance(value, list | tuple) else value for key, value in table.items()
        }
        return cls(name, **fields)

    @property
    def needs_level_shifter(self) -> bool:
        return self.input_high_v is None or self.input_high_v > PI_HIGH_V


def builtin_chips() -> dict[str, Chip]:
    tables = tomllib.loads((pkgutil.get_data(__package__, "chips.toml") or b"").decode())
    return {name: Chip.from_table(name, table) for name, table in tables.items()}
