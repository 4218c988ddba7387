"""The boot files, and the changes to them that the findings call for."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ledd.errors import LeddError
from ledd.files import unused_path, write_atomically
from ledd.host import boot
from ledd.host.doctor.findings import Finding
from ledd.host.machine import Machine


def _encode(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


@dataclass(frozen=True)
class Edit:
    path: Path
    old: str
    new: str

    def diff(self) -> str:
        old, new = (_encode(text).decode(errors="replace").splitlines() for text in (self.old, self.new))
        return "\n".join(difflib.unified_diff(old, new, str(self.path), str(self.path), lineterm=""))

    def apply(self) -> Path:
        """Returns the backup."""
        backup = unused_path(self.path, "before-ledd")
        try:
            if self.path.read_bytes() != _encode(self.old):
                raise LeddError("changed", f"{self.path} changed meanwhile. Run the doctor again.")
            write_atomically(backup, _encode(self.old))
            write_atomically(self.path, _encode(self.new))
        except OSError as error:
            fix = "Run it with sudo" if isinstance(error, PermissionError) else "Make the change by hand"
            raise LeddError("bad_path", f"cannot change {self.path}: {error.strerror}. {fix}.") from None
        return backup


class BootFiles:
    def __init__(self, machine: Machine) -> None:
        self.folder = machine.boot_dir()
        self._machine = machine
        self._filters = boot.model_filters(machine.model())
        self.config = boot.parse_config(self.text, self._filters)
        values = self.config.values
        self.cmdline_name = values.get("os_prefix", "") + values.get("cmdline", "cmdline.txt")

    def _path(self, name: str) -> Path:
        return self._machine.path(f"{self.folder}/{name}")

    def text(self, name: str) -> str:
        """Exactly as it is, so that an edit keeps every other byte."""
        try:
            return self._path(name).read_bytes().decode(errors="surrogateescape")
        except OSError:
            return ""

    def edits(self, findings: Iterable[Finding]) -> list[Edit]:
        """A file that is missing is never made up: a Pi would not boot from that."""
        findings, edits = list(findings), []
        lines = list(dict.fromkeys(line for finding in findings for line in finding.add_lines))
        if lines and self._path("config.txt").exists():
            old = self.text("config.txt")
            new = boot.append_settings(old, lines, next(iter(self._filters), None))
            edits.append(Edit(self._path("config.txt"), old, new))
        cmdline = self.text(self.cmdline_name)
        if any(finding.raise_bufsiz for finding in findings) and cmdline.partition("\n")[0].strip():
            edits.append(Edit(self._path(self.cmdline_name), cmdline, boot.raise_bufsiz(cmdline)))
        return edits
