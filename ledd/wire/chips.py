"""Chips as data: their datasheets' figures, and what real ones were measured to need."""

import math
import pkgutil
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from ledd.wire.chip_names import COMMON

PI_HIGH_V = 3.3
_WINDOWS = ("t0h_ns", "t0l_ns", "t1h_ns", "t1l_ns", "period_ns")


class Window(NamedTuple):
    """The times that a datasheet allows, in ns."""

    low: float
    high: float

    def margin(self, time_ns: float) -> float:
        """Distance to the nearer edge; negative outside."""
        return round(min(time_ns - self.low, self.high - time_ns), 6)

    def __str__(self) -> str:
        return f"{self.low:g} or more" if math.isinf(self.high) else f"{self.low:g}-{self.high:g}"


ANY_TIME = Window(0, math.inf)


@dataclass(frozen=True)
class Chip:
    """One kind of LED: its line code (pulse windows, or a clock), its word format and its currents."""

    name: str
    t0h_ns: Window = ANY_TIME
    t0l_ns: Window = ANY_TIME
    t1h_ns: Window = ANY_TIME
    t1l_ns: Window = ANY_TIME
    reset_us: float = 0
    period_ns: Window | None = None
    t1h_measured_ns: float | None = None
    """The shortest pulse that real chips take as a 1, which can be longer than the datasheet's."""
    clock_hz: int | None = None
    """For a chip with a clock line, and so without pulse windows: a rate that is safe."""
    max_clock_hz: int | None = None
    order: str = "grb"
    bits: int = 8
    header: tuple[int, ...] = ()
    """The bytes before each LED's channels. Frames of such a chip start and end with zeros."""
    leds_per_chip: int = 1
    """How many LEDs one chip drives. It latches only once it has the data of all of them."""
    at_power_on: str = "dark"
    """What it shows until its first frame: dark, blue or white."""
    has_gain: bool = False
    """Whether it takes a set-up with current gains and a PWM rate."""
    dies_in_series: bool = False
    """Whether an LED draws the current of its brightest channel, and not the sum of all."""
    gamma: float = 1
    """Its light is its level to this power."""
    least_level: int = 1
    """The least level at which it gives light."""
    longest_refresh_s: float | None = None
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
            key: tuple(value) if isinstance(value, list) else value for key, value in table.items()
        }
        fields |= {key: Window(*value) for key, value in fields.items() if key in _WINDOWS and value}
        return cls(name, **fields)

    @property
    def may_pause(self) -> bool:
        """Whether a frame may take several writes. Any other chip latches in a pause."""
        return bool(self.clock_hz and not self.reset_us and self.header)

    @property
    def needs_level_shifter(self) -> bool:
        return self.input_high_v is None or self.input_high_v > PI_HIGH_V


@cache
def builtin_chips() -> Mapping[str, Chip]:
    tables = tomllib.loads((pkgutil.get_data(__package__, "chips.toml") or b"").decode())
    return {name: Chip.from_table(name, tables[name]) for name in dict.fromkeys((*COMMON, *sorted(tables)))}
