"""Work out a CSV capture's delimiter and columns from its first lines."""

import re
from dataclasses import dataclass

from ledd.base.errors import LeddError
from ledd.capture.rate import stated_hz, stated_samples

LEVELS = "01xX"
DECIMAL_LEVEL = r"([01])[.,]0+(?:[eE][-+]?0+)?"
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?|x", re.IGNORECASE)
_TIME = re.compile(r"time|second|^samples?\b|^t\b", re.IGNORECASE)
_UNITS_NS = {"pico|ps": 1e-3, "nano|ns": 1.0, "micro|[uµμ\ufffd]s": 1e3, "milli|ms": 1e6}


@dataclass(frozen=True)
class Layout:
    """The shape of a CSV capture's rows."""

    header_chars: int
    delimiter: str
    width: int
    channels: list[tuple[int, str]]
    """The column and name of each digital channel."""
    time_label: str | None
    """The heading of the column of times, which may be empty. None if there is no such column."""
    stated_hz: float | None
    from_sigrok: bool
    stated_samples: float | None
    """DSView's rows end with the last edge, and only its header tells how long the line then rests."""
    has_decimal_levels: bool

    @property
    def counts_samples(self) -> bool:
        return self.time_label is None or self.time_label.startswith("sample")

    @property
    def unit_ns(self) -> float:
        label = self.time_label or ""
        units = _UNITS_NS.items()
        return next((ns for names, ns in units if re.search(rf"(?<![a-z])({names})", label)), 1e9)


def _delimiter(line: str) -> str:
    return next((mark for mark in "\t;|" if mark in line), ",")


def _cells(line: str, delimiter: str) -> list[str]:
    cells = re.findall(rf' *("[^"]*"|[^{delimiter}]*) *(?:[{delimiter}]|$)', line.rstrip(delimiter + " "))
    return [cell.strip('" ') for cell in cells[:-1]]


def _plain(cells: list[str]) -> list[str]:
    """Return the cells with levels such as 1.0 as 1. Spreadsheets and numpy write those."""
    return [match[1] if (match := re.fullmatch(DECIMAL_LEVEL, cell)) else cell for cell in cells]


def _is_data(line: str) -> bool:
    cells = _cells(line, _delimiter(line))
    if len(cells) > 1 and set(_plain(cells[1:])) <= {"0", "1"} and not _TIME.search(cells[0]):
        return True  # Also with a bad time, which must be reported and not taken for a heading.
    counts_channels = len(cells) > 2 and cells == [str(number) for number in range(len(cells))]
    return bool(cells) and all(map(_NUMBER.fullmatch, cells)) and not counts_channels


def find_layout(text: str) -> Layout:
    lines = text.split("\n", 200)[:200]
    first = next((index for index, line in enumerate(lines) if _is_data(line[:2000])), None)
    if first is None:
        raise LeddError(
            "bad_capture",
            "it is no sigrok session, no VCD, and no CSV with rows of 0 and 1. "
            "Save the capture's raw digital channels in one of these formats.",
        )
    if re.match(r"\d{4}-\d\d-\d\dT", lines[first]):
        raise LeddError("bad_capture", "its times are dates. Export it without ISO 8601 timestamps.")
    header, delimiter = "".join(line + "\n" for line in lines[:first]), _delimiter(lines[first])
    written = [_cells(line, delimiter) for line in lines[first:] if _is_data(line[:2000])][:2]
    rows = list(map(_plain, written))
    width = len(rows[0])
    above = (_cells(line[:20000], delimiter) for line in lines[:first] if line[:1] not in ";#")
    # A row of units may follow the names.
    headings = [cells for cells in above if len(cells) == width][-2:]
    if not headings or not _TIME.search(headings[0][0]):
        headings = headings[-1:] or [[""] * width]
    labels = headings[0]

    # Two rows decide, so that a bad value further down is reported and does not hide its channel.
    digital = [all(cell in LEVELS for row in rows for cell in row[n : n + 1]) for n in range(width)]
    timed = bool(_TIME.search(labels[0])) or (width > 1 and not digital[0])
    if not timed and any(_TIME.search(labels[n]) and not digital[n] for n in range(width)):
        raise LeddError("bad_capture", "its times are not in the first column. Move them there.")
    columns = [column for column in range(timed, width) if digital[column]]
    names = [labels[column] for column in columns]
    if set(names) <= {"", "logic"}:
        found = re.search(r"Channels \(\d+/\d+\): (.*)", header)
        known = found[1].strip('";, ').split(", ") if found else []
        names = [known[n] if n < len(known) else f"D{n}" for n in range(len(columns))]
    return Layout(
        len(header),
        delimiter,
        lines[first].rstrip().count(delimiter) + 1 if lines[first].rstrip().endswith(delimiter) else width,
        list(zip(columns, names, strict=True)),
        " ".join(cells[0] for cells in headings).lower() if timed else None,
        stated_hz(header),
        # DSView's libsigrok4DSL writes true seconds.
        bool(re.search(r"libsigrok\b", header)) or labels[0] == "nanoseconds",
        stated_samples(header),
        any(
            row[n] != plain[n]
            for row, plain in zip(written, rows, strict=True)
            for n in columns
            if n < len(row)
        ),
    )
