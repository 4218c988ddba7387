"""What the flags and the answers of `ledd setup` mean for a config. No I/O."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from itertools import count as numbers
from typing import Any

from ledd.base.errors import LeddError
from ledd.base.names import matches
from ledd.config.starter import FIRST_STRIP, TRUE_LIGHT, USUAL_CHIP, USUAL_COUNT, USUAL_DEVICE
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
    colors: str | None = None
    dimming: str | None = None
    web: bool | None = None
    listen: str | None = None
    wled: bool | None = None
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
    def change_a_strip(self) -> bool:
        given = (self.strip, self.device, self.chip, self.count, self.order, self.supply_ma, self.restore)
        return bool(self.wiring or self.colors or self.dimming) or any(each is not None for each in given)


def is_starter(draft: Draft) -> bool:
    """Return whether a config is the one that an installer wrote, in this release or an earlier one."""
    strip = {"chip": USUAL_CHIP, "count": USUAL_COUNT, "device": USUAL_DEVICE}
    strips = strip, strip | {"max_ma": STARTER_MA} | TRUE_LIGHT
    return draft.tables in ({"strips": {FIRST_STRIP: each}} for each in strips)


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
    if supply := supply_of(draft, name):
        draft = draft.set("supplies", supply, max_ma=max_ma)
    return draft.set("strips", name, max_ma=max_ma)


def supply_of(draft: Draft, name: str) -> str | None:
    """Return the [supplies] table that feeds a whole strip."""
    tables = {each: draft.table("supplies", each) for each in draft.table("supplies")}
    return next((each for each, table in tables.items() if name in table.get("targets", ())), None)


def with_shared_supply(draft: Draft, name: str, other: str) -> Draft:
    """Put a strip on the supply of another, so that the two share that one's limit."""
    if supply := supply_of(draft, other):
        return draft.set("supplies", supply, targets=[*draft.table("supplies", supply)["targets"], name])
    starting_ma = draft.strip(name).starter_ma + draft.strip(other).starter_ma
    max_ma = draft.table("strips", other).get("max_ma", starting_ma)
    supply = unused_name("shared", draft.table("supplies"))
    return draft.set("supplies", supply, targets=[other, name], max_ma=max_ma)


def unused_name(stem: str, taken: Collection[str]) -> str:
    return next(name for n in numbers(1) if not matches(name := f"{stem}{n if n > 1 else ''}", taken))


def with_new_strip(draft: Draft, name: str, device: str | None) -> Draft:
    if len(others := list(draft.table("strips"))) == 1 and "default_target" not in draft.tables:
        draft = draft.set(default_target=others[0])  # so that what names no target goes on working
    return with_starter_limit(
        draft.set("strips", name, chip=USUAL_CHIP, count=USUAL_COUNT, device=device, **TRUE_LIGHT), name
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
    draft = draft.set("strips", name, colors=flags.colors, dimming=flags.dimming)
    return draft if flags.supply_ma is None else with_supply(draft, name, flags.supply_ma)


def matrix_zones(draft: Draft, name: str) -> list[str]:
    """Return the matrices and maps on a strip."""
    return [
        zone
        for zone in draft.table("zones")
        if (table := draft.table("zones", zone)).keys() & {"matrix", "map"}
        if any(isinstance(span, dict) and span.get("strip") == name for span in table.get("spans", ()))
    ]


def plain_matrix(draft: Draft, name: str) -> str | None:
    """Return the zone that is just this strip as one matrix, if the strip has no other layout."""
    if len(zones := matrix_zones(draft, name)) != 1:
        return None
    table, whole = draft.table("zones", *zones), {"strip": name, "start": 0, "reverse": False}
    is_whole = len(table["spans"]) == 1 and whole | table["spans"][0] == whole
    return zones[0] if is_whole and table.keys() <= {"spans", "matrix", "on_start", "hidden"} else None


def with_matrix(draft: Draft, name: str, wiring: dict[str, Any], as_default: bool = True) -> Draft:
    """Change the matrix that covers a strip, or add one. On the only strip, it can become the default."""
    if zone := plain_matrix(draft, name):
        return draft.set("zones", zone, "matrix", **wiring)
    if zones := matrix_zones(draft, name):
        raise LeddError(
            "bad_config", f"{name} has a layout that setup cannot change: edit [zones.{zones[0]}]."
        )
    zone = unused_name("matrix", [*draft.table("zones"), *draft.table("strips")])
    if as_default and len(draft.table("strips")) == 1 and "default_target" not in draft.tables:
        draft = draft.set(default_target=zone)
    return draft.set("zones", zone, spans=[{"strip": name}], matrix=wiring)
