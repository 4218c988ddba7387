"""What the flags and the answers of `ledd setup` mean for a config. No I/O."""

import math
from dataclasses import dataclass
from itertools import count as numbers
from typing import Any

from ledd.base.errors import LeddError
from ledd.config.starter import FIRST_STRIP, USUAL_CHIP, USUAL_COUNT, USUAL_DEVICE
from ledd.config.strips import STARTER_MA
from ledd.setup.answers import parse_label
from ledd.setup.draft import Draft

# The current is an estimate from datasheets, and a supply should not run at its very limit.
SUPPLY_SHARE = 0.8


@dataclass(frozen=True)
class Flags:
    """The answers that were given on the command line. None leaves a question open."""

    strip: str | None = None
    device: str | None = None
    chip: str | None = None
    count: int | None = None
    order: str | None = None
    supply_ma: float | None = None
    matrix: tuple[int, int] | None = None
    corner: str | None = None
    by: str | None = None
    serpentine: bool | None = None
    restore: bool | None = None
    web: bool | None = None
    listen: str | None = None
    mqtt_host: str | None = None
    mqtt_username: str | None = None
    mqtt_password_file: str | None = None

    @property
    def wiring(self) -> dict[str, Any]:
        """The keys of a matrix that the flags name."""
        width, height = self.matrix or (None, None)
        keys = {
            "width": width,
            "height": height,
            "corner": self.corner,
            "by": self.by,
            "serpentine": self.serpentine,
        }
        return {key: value for key, value in keys.items() if value is not None}

    @property
    def name_a_strips_keys(self) -> bool:
        given = (self.strip, self.device, self.chip, self.count, self.order, self.supply_ma, self.restore)
        return bool(self.wiring) or any(each is not None for each in given)


def is_starter(draft: Draft) -> bool:
    """Return whether a config is the one that an installer wrote, in this release or an earlier one."""
    strip = {"chip": USUAL_CHIP, "count": USUAL_COUNT, "device": USUAL_DEVICE}
    return draft.tables in (
        {"strips": {FIRST_STRIP: each}} for each in (strip, strip | {"max_ma": STARTER_MA})
    )


def has_starter_limit(draft: Draft, name: str) -> bool:
    try:
        return draft.table("strips", name).get("max_ma") in (STARTER_MA, draft.strip(name).starter_ma)
    except LeddError:
        return False


def with_starter_limit(draft: Draft, name: str) -> Draft:
    return draft.set("strips", name, max_ma=draft.strip(name).starter_ma)


def with_supply(draft: Draft, name: str, supply_ma: float) -> Draft:
    strip, max_ma = draft.strip(name), math.floor(supply_ma * SUPPLY_SHARE)
    if max_ma <= strip.current.idle_ma:
        raise LeddError(
            "bad_config",
            f"{strip.count:,} LEDs draw {strip.current.idle_ma:,.0f} mA when they are dark, so a supply of "
            f"{supply_ma:,.0f} mA is too small for them.",
        )
    return draft.set("strips", name, max_ma=max_ma)


def with_new_strip(draft: Draft, name: str, device: str | None) -> Draft:
    return with_starter_limit(
        draft.set("strips", name, chip=USUAL_CHIP, count=USUAL_COUNT, device=device), name
    )


def with_strip_flags(draft: Draft, name: str, flags: Flags) -> Draft:
    try:
        chip = None if flags.chip is None else parse_label(flags.chip, draft.chips)
    except ValueError as error:
        raise LeddError("bad_config", f"--chip: {error}") from None
    count = flags.matrix[0] * flags.matrix[1] if flags.matrix and flags.count is None else flags.count
    draft = draft.set(
        "strips", name, chip=chip, count=count, device=flags.device, order=flags.order, restore=flags.restore
    )
    return draft if flags.supply_ma is None else with_supply(draft, name, flags.supply_ma)


def matrix_zones(draft: Draft, name: str) -> dict[str, bool]:
    """Return the matrices and maps on a strip, and for each whether it is just that strip as one matrix."""
    whole = {"strip": name, "start": 0, "reverse": False}
    found = {}
    for zone in draft.table("zones"):
        table = draft.table("zones", zone)
        spans = [each for each in table.get("spans", ()) if isinstance(each, dict)]
        if table.keys() & {"matrix", "map"} and any(each.get("strip") == name for each in spans):
            plain = table.keys() <= {"spans", "matrix", "on_start", "hidden"}
            found[zone] = plain and len(spans) == 1 and whole | spans[0] == whole
    return found


def with_matrix(draft: Draft, name: str, wiring: dict[str, Any]) -> Draft:
    """Change the matrix that covers a strip, or add one."""
    zones = matrix_zones(draft, name)
    if list(zones.values()) == [True]:
        return draft.set("zones", *zones, "matrix", **wiring)
    if zones:
        raise LeddError(
            "bad_config", f"{name} has a layout that setup cannot change: edit [zones.{next(iter(zones))}]."
        )
    taken = draft.table("zones").keys() | draft.table("strips").keys()
    zone = next(each for n in numbers(1) if (each := "matrix" if n == 1 else f"matrix{n}") not in taken)
    return draft.set("zones", zone, spans=[{"strip": name}], matrix=wiring)
