"""Read and change config.txt and cmdline.txt as the Pi's firmware understands them. No I/O."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

# The model filters that each board sees, the broadest first (Raspberry Pi's config.txt documentation).
_FILTERS = (
    ("Zero 2", "pi0 pi0w pi02"),
    ("Zero W", "pi0 pi0w"),
    ("Zero", "pi0"),
    ("Module 5", "pi5 cm5"),
    ("Module 4S", "pi4 cm4s"),
    ("Module 4", "pi4 cm4"),
    ("Module 3 Plus", "pi3 pi3+ cm3+"),
    ("Module 3", "pi3 cm3"),
    ("Module", "pi1 cm1"),
    ("Pi 500", "pi5 pi500"),
    ("Pi 5", "pi5"),
    ("Pi 400", "pi4 pi400"),
    ("Pi 4", "pi4"),
    ("Pi 3 .*Plus", "pi3 pi3+"),
    ("Pi 3", "pi3"),
    ("Pi 2", "pi2"),
    ("Raspberry Pi", "pi1"),
)
_MODEL_FILTER = re.compile(r"(pi|cm)[0-9]\w*\+?")
_BUFSIZ = "spidev.bufsiz=65536"
# The right form and the slips that people make: a wrong letter, spaces around the sign, a comma before it.
_ANY_BUFSIZ = re.compile(
    r"[ \t,]*\bspidev[._]buff?(er)?_?siz?e?\b[ \t]*=?[ \t]*([0-9][^\s,]*)?", re.IGNORECASE
)


def model_filters(model: str) -> list[str]:
    return next((names.split() for pattern, names in _FILTERS if re.search(pattern, model)), [])


@dataclass
class BootConfig:
    """The settings that surely apply to this board. The last of each wins."""

    values: dict[str, str] = field(default_factory=dict)
    params: dict[str, str] = field(default_factory=dict)
    overlays: list[str] = field(default_factory=list)

    def number(self, key: str, default: int) -> int:
        try:
            return int(self.values[key], 0) or default
        except (KeyError, ValueError):
            return default

    def enables(self, bus: int) -> bool:
        by_overlay = any(re.match(rf"spi{bus}-[0-9]cs", overlay) for overlay in self.overlays)
        return by_overlay or (bus == 0 and self.params.get("spi") in ("on", "true", "yes", "y", "1"))


def parse_config(read: Callable[[str], str], filters: Sequence[str]) -> BootConfig:
    """`read` gives a boot file's text by name. A filter on a monitor, a pin or the like counts as not met."""
    config, model_fits, others_fit = BootConfig(), True, True

    def take(chain: tuple[str, ...]) -> None:
        nonlocal model_fits, others_fit
        for raw in read(chain[-1]).lstrip("\ufeff").split("\n"):
            line = raw.partition("#")[0].strip()
            name = line[1:].partition("]")[0] if line.startswith("[") else None
            if name == "all":
                model_fits = others_fit = True
            elif name and _MODEL_FILTER.fullmatch(name):
                model_fits = name in filters
            elif name:
                others_fit = False
            elif model_fits and others_fit:
                if not (include := re.fullmatch(r"include\s+(\S+)", line)):
                    _apply(config, line)
                elif include[1] not in chain:
                    take((*chain, include[1]))

    take(("config.txt",))
    return config


def _apply(config: BootConfig, line: str) -> None:
    key, _, value = line.partition("=")
    if key == "dtoverlay":
        config.overlays.append(value)
    elif key == "dtparam":
        for name, _, setting in (param.partition("=") for param in value.split(",")):
            config.params[name] = setting or "on"
    else:
        config.values[key] = value


def append_settings(text: str, lines: Sequence[str], model_filter: str | None) -> str:
    """Add lines at the end, where they override the rest. Cards move, so they are for this model only."""
    end = "\r\n" if "\r\n" in text else "\n"
    scoped = [f"[{model_filter}]", *lines, "[all]"] if model_filter else lines
    block = end.join(["", "# For ledd", "[all]", *scoped, ""])
    return text + ("" if text.endswith("\n") or not text else end) + block


def booted_bufsiz(cmdline: str) -> int | None:
    """What the next boot gives. The firmware reads the first line only."""
    sizes = re.findall(r"(?<!\S)spidev\.bufsiz=([0-9]+)(?!\S)", cmdline.partition("\n")[0])
    return int(sizes[-1]) if sizes else None


def raise_bufsiz(cmdline: str) -> str:
    """Put the setting on the first line, and take misspelt or misplaced attempts at it away."""
    first, *rest = re.split(r"(?<=\n)", cmdline)
    settings = first.rstrip("\r\n")
    kept = [line for line in rest if _ANY_BUFSIZ.sub("", line).strip() or not line.strip()]
    return "".join([f"{_ANY_BUFSIZ.sub('', settings).strip()} {_BUFSIZ}", first[len(settings) :], *kept])
