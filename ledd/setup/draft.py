"""A config file with changes that have not been saved. No I/O but for reading the maps that it names."""

import difflib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ledd.base.errors import ConfigError
from ledd.config.edit import with_table, with_value, without_table
from ledd.config.host_facts import HostFacts
from ledd.config.setup import Setup, build_chips, build_setup
from ledd.config.strips import StripSetup
from ledd.config.text import decode_text, parse_tables
from ledd.wire.chips import Chip


@dataclass(frozen=True)
class Draft:
    """A config's bytes. Each change returns a new draft."""

    path: Path
    raw: bytes
    host: HostFacts
    """Without spidev's limit, which setup raises as needed."""

    @cached_property
    def tables(self) -> dict[str, Any]:
        return parse_tables(self.path, self.raw)[0]

    @cached_property
    def chips(self) -> dict[str, Chip]:
        return build_chips(self.path, {"chips": self.tables.get("chips", {})})

    def table(self, *keys: str) -> dict[str, Any]:
        """Return the table at a path of keys, which is empty if the file has none."""
        table = self.tables
        for key in keys:
            table = table.get(key, {})
            if not isinstance(table, dict):
                raise ConfigError(self.path, [f"{'.'.join(keys)}: must be a table. Run `ledd check`."])
        return table

    def set(self, *keys: str, **values: Any) -> "Draft":
        """Set keys of the table at a path. None leaves a key as it is."""
        raw = self.raw
        for key, value in values.items():
            if value is not None:
                raw = with_value(self.path, raw, (*keys, key), value)
        return replace(self, raw=raw)

    def with_table(self, name: str, comment: str) -> "Draft":
        return replace(self, raw=with_table(self.path, self.raw, name, comment))

    def without_table(self, name: str) -> "Draft":
        return replace(self, raw=without_table(self.path, self.raw, name))

    def setup(self) -> Setup:
        """Raise ConfigError if the daemon would refuse this config."""
        return build_setup(self.path, self.tables, self.host)

    def strip(self, name: str) -> StripSetup:
        """Return one strip, whether or not its limit and its zones suit it."""
        table = {key: value for key, value in self.table("strips", name).items() if key != "max_ma"}
        others = {key: self.tables[key] for key in ("board", "chips") if key in self.tables}
        return build_setup(self.path, others | {"strips": {name: table}}, self.host).strips[name]

    def diff(self, old: bytes) -> str:
        before, after = (decode_text(raw)[0].splitlines() for raw in (old, self.raw))
        return "\n".join(difflib.unified_diff(before, after, str(self.path), str(self.path), lineterm=""))
