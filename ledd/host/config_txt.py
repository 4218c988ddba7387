"""Read and extend config.txt as the Pi's firmware understands it. No I/O."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from ledd.host.models import Model

_ON = ("on", "true", "yes", "y", "1", "okay")
_MAX_INCLUDE_DEPTH = 8


@dataclass(frozen=True)
class Setting:
    """One line of config.txt."""

    key: str
    value: str
    certain: bool = True
    """False under a filter that ledd cannot judge, such as one on a monitor or a pin."""


class BootConfig:
    """The result of some settings. The last of each wins."""

    def __init__(self, settings: Iterable[Setting]) -> None:
        self.values: dict[str, str] = {}
        self.params: dict[str, str] = {}
        self.overlays: list[str] = []
        for setting in settings:
            if setting.key == "dtoverlay":
                self.overlays.append(setting.value)
            elif setting.key == "dtparam":
                for name, _, value in (param.partition("=") for param in setting.value.split(",")):
                    self.params[name] = value or "on"
            else:
                self.values[setting.key] = setting.value

    def number(self, key: str, default: int = 0) -> int:
        """Return a setting's value. The firmware takes 0 as not set."""
        text = self.values.get(key, "")
        try:
            return max(0, int(text, 16 if text.lower().startswith("0x") else 10)) or default
        except ValueError:
            return default

    def is_on(self, param: str) -> bool:
        return self.params.get(param) in _ON

    def chip_selects(self, bus: int) -> int | None:
        """Return the number of chip selects that an SPI bus gets, or None if the bus is off."""
        matches = (re.match(rf"spi{bus}-([0-9])cs", overlay) for overlay in reversed(self.overlays))
        by_param = 2 if bus == 0 and self.is_on("spi") else None
        return next((int(match[1]) for match in matches if match), by_param)

    def moved_selects(self, bus: int) -> dict[int, int]:
        """Return the GPIO of each chip select that the bus's overlay moves from its usual pin."""
        overlay = next((each for each in reversed(self.overlays) if each.startswith(f"spi{bus}-")), "")
        return {int(select): int(gpio) for select, gpio in re.findall("cs([0-9])_pin=([0-9]{1,2})", overlay)}


def _judge_filter(name: str, model: Model | None) -> tuple[str, bool | None]:
    """Return a filter's kind, and whether this Pi meets it: None if ledd cannot tell."""
    if name in ("none", "tryboot"):
        return name, False
    if re.fullmatch(r"(pi|cm)[0-9]\w*\+?", name):
        return "model", model and name in model.filters
    if match := re.fullmatch(r"board-type=(?:0x([0-9a-f]{1,8})|([0-9]{1,9}))", name):
        return "model", model and (int(match[1], 16) if match[1] else int(match[2])) in model.board_types
    return "other", None


def read_settings(read: Callable[[str], str], model: Model | None) -> list[Setting]:
    """Return the settings that may apply to this model. `read` gives a boot file's text by its name."""
    settings: list[Setting] = []
    filters: dict[str, bool | None] = {}

    def take(chain: tuple[str, ...]) -> None:
        for raw in read(chain[-1]).lstrip("\ufeff").split("\n"):
            line = raw.partition("#")[0].strip()
            if line.startswith("["):
                name = line[1:].partition("]")[0].lower()
                if name == "all":
                    filters.clear()
                else:  # it replaces an earlier filter of its kind
                    filters.update([_judge_filter(name, model)])
            elif not line or False in filters.values():
                continue
            elif not (include := re.fullmatch(r"include\s+(\S+)", line)):
                key, _, value = line.partition("=")
                settings.append(Setting(key, value, certain=all(filters.values())))
            elif include[1] not in chain and len(chain) < _MAX_INCLUDE_DEPTH:
                take((*chain, include[1]))

    take(("config.txt",))
    return settings


def append_settings(text: str, lines: Sequence[str], model: Model | None) -> str:
    """Add lines at the end, where they override the rest. Cards move, so they are for this model only."""
    end = "\r\n" if "\r\n" in text else "\n"
    scoped = [f"[{model.filters[0]}]", *lines, "[all]"] if model else lines
    block = end.join(["", "# For ledd", "[all]", *scoped, ""])
    return text + ("" if text.endswith("\n") or not text else end) + block
