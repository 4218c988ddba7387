"""Check a config file's tables as a whole, and report every mistake at once."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from ledd.base.errors import ConfigError, LeddError
from ledd.config.fit import limit_mistakes, plan_strip, strip_mistakes
from ledd.config.host_facts import HostFacts
from ledd.config.inputs import InputConfig, InputSetup
from ledd.config.ledmap import Ledmap, read_ledmap
from ledd.config.playlists import PlaylistConfig
from ledd.config.remote import MqttConfig, WebConfig, WledConfig
from ledd.config.schema import (
    SIM,
    ChipConfig,
    ClockedChipConfig,
    PaletteConfig,
    StripConfig,
    TopConfig,
    bus_number,
)
from ledd.config.strips import StripSetup
from ledd.config.supplies import SupplyConfig, SupplySetup
from ledd.config.zones import Zone, ZoneConfig
from ledd.effects.palettes import NO_PALETTE, PALETTES, Palettes, check_palette
from ledd.effects.pattern import Pattern
from ledd.protocol.messages import pick_target
from ledd.values.validation import LENIENT, Model, explain, plain
from ledd.wire.boards import BOARDS, Board
from ledd.wire.chip_names import unknown_chip
from ledd.wire.chips import Chip, builtin_chips

M = TypeVar("M", bound=Model)
R = TypeVar("R", WebConfig, WledConfig, MqttConfig)
MAX_STRIPS = 32
MAX_ZONES = 128
MAX_INPUTS = 64
MAX_CHIPS = 128
MAX_SUPPLIES = 32
MAX_PALETTES = 128
MAX_PLAYLISTS = 64
_HOMES = {
    key: home
    for model, home in (
        (PlaylistConfig, "under [playlists.NAME]"),
        (InputConfig, "under [[inputs]]"),
        (SupplyConfig, "under [supplies.NAME]"),
        (ZoneConfig, "under [zones.NAME]"),
        (StripConfig, "under [strips.NAME]"),
        (TopConfig, "at the top of the file, before any [table]"),
    )
    for key in model.model_fields
}


@dataclass(frozen=True)
class Setup:
    """A config that is known to work on this host."""

    file: str
    socket: str | None
    board: Board
    strips: Mapping[str, StripSetup]
    zones: Mapping[str, Zone]
    inputs: Sequence[InputSetup]
    web: WebConfig | None
    mqtt: MqttConfig | None
    state_file: str | None
    supplies: Mapping[str, SupplySetup]
    palettes: Palettes
    default_target: str | None = None
    playlists: Mapping[str, PlaylistConfig] = field(default_factory=dict)
    """A playlist of effects always has its `target` filled in."""
    wled: WledConfig | None = None

    @cached_property
    def largest_payload(self) -> int:
        """The most bytes that any request can use."""
        strips = (max(4 * strip.count, strip.most_channels) for strip in self.strips.values())
        return max(*strips, *(4 * zone.count for zone in self.zones.values()), 0)

    @cached_property
    def on_start(self) -> dict[str, Pattern]:
        starts = {name: strip.config.on_start for name, strip in self.strips.items()}
        starts |= {name: zone.on_start for name, zone in self.zones.items()}
        return {name: pattern for name, pattern in starts.items() if pattern}

    def power_on_notes(self) -> Iterator[str]:
        """Yield those of the notes that matter even before a daemon runs."""
        for name, strip in self.strips.items():
            yield from (f"strips.{name}: {note}" for note in strip.power_on_notes())
        for name, supply in self.supplies.items():
            yield from (f"supplies.{name}: {note}" for note in supply.power_on_notes(self.strips))

    @property
    def notes(self) -> list[str]:
        return [
            *(f"strips.{strip.name}: {note}" for strip in self.strips.values() for note in strip.notes),
            *(f"zones.{name}: {note}" for name, zone in self.zones.items() for note in zone.notes()),
            *(
                f"supplies.{name}: {note}"
                for name, s in self.supplies.items()
                for note in s.notes(self.strips)
            ),
            *(f"inputs[{at}].{note}" for at, each in enumerate(self.inputs) for note in each.notes()),
            *(
                f'inputs[{at}]: its frames follow the wire. For a picture, set target = "{zone}".'
                for at, each in enumerate(self.inputs)
                if each.config.target is None
                if (zone := self.matrix_over.get(each.target))
            ),
        ]

    @cached_property
    def matrix_over(self) -> dict[str, str]:
        """For each strip whose every LED is in a matrix, the first such zone."""
        counts, found = {name: strip.count for name, strip in self.strips.items()}, dict[str, str]()
        for name, zone in self.zones.items():
            for strip, pixels in zone.pixel_of_each_led(counts).items() if zone.matrix else ():
                if (pixels >= 0).all():
                    found.setdefault(strip, name)
        return found


def build_setup(file: object, tables: Mapping[str, Any], host: HostFacts) -> Setup:
    check = _Checker(tables)
    top = check.top()
    if top.board != "auto":
        host = replace(host, board=BOARDS[top.board])
    chips = check.chips(top)
    strips = check.strips(top, chips, host)
    zones = check.zones(top, Path(str(file)).parent)
    supplies = check.supplies(top, strips, zones)
    palettes = check.palettes(top, strips, zones)
    default_target = check.default_target(top)
    inputs = check.inputs(top, default_target)
    playlists = check.playlists(top, palettes, default_target)
    web, mqtt = check.remote(WebConfig, top.web, "web"), check.remote(MqttConfig, top.mqtt, "mqtt")
    wled = check.remote(WledConfig, top.wled, "wled")
    if web and wled and web.listen.port == wled.listen.port:
        check.problems.append(
            f"wled.listen: the page has port {web.listen.port}. Give each a port of its own."
        )
    if check.problems:
        raise ConfigError(file, check.problems)
    return Setup(
        str(file),
        top.socket,
        host.board,
        strips,
        zones,
        inputs,
        web,
        mqtt,
        top.state_file,
        supplies,
        palettes,
        default_target,
        playlists,
        wled,
    )


def build_chips(file: object, tables: Mapping[str, Any]) -> dict[str, Chip]:
    """Return the built-in chips and the file's own, whatever state its strips are in."""
    check = _Checker(tables)
    chips = check.chips(check.top())
    if check.problems:
        raise ConfigError(file, check.problems)
    return chips


class _Checker:
    """Checks the tables section by section, and collects the mistakes."""

    def __init__(self, tables: Mapping[str, Any]) -> None:
        self._tables = tables
        self._counts: dict[str, int] = {}
        self.problems: list[str] = []

    @contextmanager
    def _at(self, key: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, LeddError) as error:
            self.problems.append(f"{key}: {error}")

    def _parse(self, model: type[M], table: Any, key: str) -> M | None:
        """Note a table's mistakes. If it can do without the faulty keys, return the rest for more checks."""
        try:
            return model.model_validate(table, context=LENIENT)
        except ValidationError as error:
            self.problems += explain(error, model, key, _HOMES)
            faulty = {found["loc"][0] for found in error.errors() if found["loc"]}
        # With a default in place of these, later checks would report on a strip that nobody asked for.
        if not faulty or faulty & {"device", "order", "sections", "map", "gpio"} & set(model.model_fields):
            return None
        try:
            return model.model_validate({k: v for k, v in table.items() if k not in faulty}, context=LENIENT)
        except ValidationError:
            return None

    def _named(self, section: str, tables: Mapping[str, Any], most: int) -> Iterator[tuple[str, str, Any]]:
        if len(tables) > most:
            self.problems.append(f"{section}: at most {most} are allowed, not {len(tables)}.")
            return
        for name, table in tables.items():
            key = f"{section}.{plain(name)}"
            if plain(name) != name:
                self.problems.append(f"{key}: a name must be 1 to 64 printable characters.")
            if isinstance(table, dict):
                yield name, key, table
            else:
                self.problems.append(f"{key}: must be under a named table, such as [{section}.mine].")

    def top(self) -> TopConfig:
        return self._parse(TopConfig, self._tables, "") or TopConfig()

    def chips(self, top: TopConfig) -> dict[str, Chip]:
        chips = dict(builtin_chips())
        for name, key, table in self._named("chips", top.chips, MAX_CHIPS):
            if config := self._parse(ClockedChipConfig if "clock_hz" in table else ChipConfig, table, key):
                given = {field: value for field, value in config if value is not None}
                chips[name.lower()] = Chip.from_table(name.lower(), given)
        return chips

    def strips(self, top: TopConfig, chips: Mapping[str, Chip], host: HostFacts) -> dict[str, StripSetup]:
        if not top.strips:
            self.problems.append('strips: none. Add [strips.desk] with chip = "ws2812b" and count = 60.')
        chip_names = [*chips, *(name.lower() for name in top.chips)]
        strips: dict[str, StripSetup] = {}
        buses: dict[int | str, str] = {}
        for name, key, table in self._named("strips", top.strips, MAX_STRIPS):
            config, chip = self._parse(StripConfig, table, key), None
            if isinstance(table.get("chip"), str):
                chip = chips.get(chip_name := table["chip"].strip().lower())
                if chip_name not in chip_names:
                    self.problems.append(f"{key}.chip: {unknown_chip(table['chip'], chip_names)}")
            if config and config.device != SIM:
                bus = bus_number(config.device)
                if (other := buses.setdefault(config.device if bus is None else bus, key)) != key:
                    self.problems.append(
                        f"{key}.device: {config.device} is on the same bus as {other}. A bus has one data "
                        "pin, whatever the chip select: use another bus, or chain the strips into one. "
                        "If both tables describe one strip, delete one of them."
                    )
            if config:
                self._counts[name] = config.count
            if config and chip:
                self.problems += (f"{key}.{mistake}" for mistake in strip_mistakes(config, chip))
                with self._at(key):
                    strips[name] = plan_strip(name, config, chip, host)
                    self.problems += (f"{key}.{mistake}" for mistake in limit_mistakes(strips[name]))
        return strips

    def zones(self, top: TopConfig, folder: Path) -> dict[str, Zone]:
        zones = {}
        unsound = top.strips.keys() - self._counts.keys()  # these are reported already
        for name, key, table in self._named("zones", top.zones, MAX_ZONES):
            if name in top.strips:
                self.problems.append(f"{key}: a strip has that name. Give the zone another.")
            config = self._parse(ZoneConfig, table, key)
            if config and not any(span.strip in unsound for span in config.spans):
                ledmap = Ledmap(config.map) if isinstance(config.map, tuple) else None
                if isinstance(config.map, str):
                    with self._at(f"{key}.map"):
                        ledmap = read_ledmap(folder / os.path.expanduser(config.map))  # noqa: PTH111
                    if not ledmap:
                        continue
                zones[name] = Zone.fit(config, self._counts, ledmap)
                self.problems += (
                    f"{key}.{mistake}"
                    for mistake in zones[name].mistakes(dict.fromkeys(unsound, 0) | self._counts)
                )
        self._counts |= {name: zone.count for name, zone in zones.items() if zone.count > 0}
        return zones

    def supplies(
        self, top: TopConfig, strips: Mapping[str, StripSetup], zones: Mapping[str, Zone]
    ) -> dict[str, SupplySetup]:
        supplies: dict[str, SupplySetup] = {}
        sound = not self.problems  # otherwise the LEDs of the strips and zones are not known
        for name, key, table in self._named("supplies", top.supplies, MAX_SUPPLIES):
            if (config := self._parse(SupplyConfig, table, key)) and sound:
                supply = SupplySetup.fit(name, config, strips, zones)
                self.problems += (f"{key}.{mistake}" for mistake in supply.mistakes(strips, zones, supplies))
                supplies[name] = supply
        return supplies

    def palettes(
        self, top: TopConfig, strips: Mapping[str, StripSetup], zones: Mapping[str, Zone]
    ) -> Palettes:
        palettes = dict(PALETTES)
        for name, key, table in self._named("palettes", top.palettes, MAX_PALETTES):
            if name.strip().lower() == NO_PALETTE:
                self.problems.append(f"{key}: that name stands for an effect's own colours. Choose another.")
            config = self._parse(PaletteConfig, table, key)
            palettes[name.strip().lower()] = config.colors if config else ()
        starts = {f"strips.{name}": strip.config.on_start for name, strip in strips.items()}
        for key, start in (starts | {f"zones.{name}": zone.on_start for name, zone in zones.items()}).items():
            with self._at(f"{key}.on_start"):
                check_palette(start.palette if start else None, palettes)
        return palettes

    def default_target(self, top: TopConfig) -> str | None:
        if top.default_target is not None:
            with self._at("default_target"):
                return pick_target(top.default_target, top.strips, [*top.strips, *top.zones])
        return None

    def inputs(self, top: TopConfig, default_target: str | None) -> list[InputSetup]:
        inputs: list[InputSetup] = []
        if len(top.inputs) > MAX_INPUTS:
            self.problems.append(f"inputs: at most {MAX_INPUTS} are allowed, not {len(top.inputs)}.")
        for at, table in enumerate(top.inputs[:MAX_INPUTS]):
            key, target = f"inputs[{at}]", None
            if not (config := self._parse(InputConfig, table, key)):
                continue
            with self._at(f"{key}.target"):
                target = pick_target(config.target, top.strips, [*top.strips, *top.zones], default_target)
            if target is None or target not in self._counts:
                continue
            setup = InputSetup(config, target, self._counts[target])
            self.problems += (f"{key}.{mistake}" for mistake in setup.mistakes())
            if any(o.listen == setup.listen and o.config.protocol != config.protocol for o in inputs):
                self.problems.append(
                    f"{key}.listen: another protocol has {setup.listen}. Choose another port."
                )
            inputs.append(setup)
        return inputs

    def playlists(
        self, top: TopConfig, palettes: Palettes, default_target: str | None
    ) -> dict[str, PlaylistConfig]:
        playlists = {}
        for name, key, table in self._named("playlists", top.playlists, MAX_PLAYLISTS):
            known = len(self.problems)
            config = self._parse(PlaylistConfig, table, key)
            if not config or len(self.problems) > known:  # with keys left out, the rest would mislead
                continue
            self.problems += (f"{key}.{mistake}" for mistake in config.mistakes())
            for at, pattern in enumerate(config.effects):
                with self._at(f"{key}.effects[{at}]"):
                    check_palette(pattern.palette, palettes)
            if config.effects:
                with self._at(f"{key}.target"):
                    target = pick_target(config.target, top.strips, [*top.strips, *top.zones], default_target)
                    config = config.model_copy(update={"target": target})
            playlists[name] = config
        return playlists

    def remote(self, model: type[R], table: dict[str, Any] | None, key: str) -> R | None:
        config = None if table is None else self._parse(model, table, key)
        if config:
            self.problems += (f"{key}.{mistake}" for mistake in config.mistakes())
        return config
