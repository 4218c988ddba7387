"""What one check found."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Finding:
    """One check's result, with the fix for a person and what `--fix` can do."""

    check: str
    ok: bool
    detail: str
    fix: str | None = None
    add_lines: tuple[str, ...] = ()
    """What config.txt lacks."""
    bufsiz: int = 0
    """What spidev's limit must be raised to."""
    unpinned: bool = False
    """Whether the core clock can fall until the next boot."""

    def report(self) -> dict[str, Any]:
        return {"check": self.check, "ok": self.ok, "detail": self.detail, "fix": self.fix}
