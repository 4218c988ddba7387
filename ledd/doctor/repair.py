"""The changes to the boot files that the findings call for. Each is parsed again before it is offered."""

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ledd.base.errors import LeddError
from ledd.base.files import unused_path, write_atomically
from ledd.doctor.findings import Finding
from ledd.doctor.wled_system import WledRepair
from ledd.host import cmdline, unpinned
from ledd.host.boot_files import BootFiles
from ledd.host.config_txt import Setting, append_settings, read_settings
from ledd.host.machine import Machine


def _encode(text: str) -> bytes:
    return text.encode(errors="surrogateescape")


@dataclass(frozen=True)
class Edit:
    """One boot file's text, before and after."""

    path: Path
    old: str
    new: str

    def diff(self) -> str:
        old, new = (_encode(text).decode(errors="replace").splitlines() for text in (self.old, self.new))
        return "\n".join(difflib.unified_diff(old, new, str(self.path), str(self.path), lineterm=""))

    def apply(self) -> Path:
        """Back the file up and replace it. Return the backup's path."""
        backup = unused_path(self.path, "before-ledd")
        try:
            if self.path.read_bytes() != _encode(self.old):
                raise LeddError("changed", f"{self.path} changed meanwhile. Run the command again.")
            write_atomically(backup, _encode(self.old))
            write_atomically(self.path, _encode(self.new))
        except OSError as error:
            raise _cannot_write(self.path, error) from None
        return backup


def _cannot_write(path: object, error: OSError) -> LeddError:
    fix = "Run it with sudo" if isinstance(error, PermissionError) else "Make the change by hand"
    return LeddError("bad_path", f"cannot change {path}: {error.strerror}. {fix}.")


@dataclass
class Repair:
    """What `--fix` would do."""

    machine: Machine
    unpinned: bool
    edits: list[Edit] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    """Why a file that needs a change is left alone."""
    wled: WledRepair | None = None

    def mark_unpinned(self) -> None:
        """Tell the daemon to keep holding the strips, though the files will look right before the reboot."""
        try:
            if self.unpinned:
                unpinned.mark(self.machine)
        except OSError as error:
            raise _cannot_write(error.filename, error) from None


def plan_repair(files: BootFiles, findings: Collection[Finding]) -> Repair:
    repair = Repair(files.machine, any(finding.unpinned for finding in findings))
    lines = list(dict.fromkeys(line for finding in findings for line in finding.add_lines))
    size = max((finding.bufsiz for finding in findings), default=0)
    wanted = {"config.txt": bool(lines), files.cmdline_name: bool(size)}
    for name in filter(wanted.get, wanted):
        path = f"{files.folder}/{name}"
        try:
            old = _editable_text(files, name)
            new = _with_settings(files, old, lines) if name == "config.txt" else with_bufsiz(old, size)
        except ValueError as reason:
            repair.refusals.append(str(reason).replace("{file}", path))
        else:
            repair.edits.append(Edit(files.machine.path(path), old, new))
    return repair


def _editable_text(files: BootFiles, name: str) -> str:
    """Return a boot file's text, or raise ValueError. A Pi would not boot from a made-up file."""
    if files.unmounted:
        raise ValueError(f"{{file}} is out of reach. Run `sudo mount {files.folder}` first.")
    if name not in files.texts:
        raise ValueError(f"There is no {name} here to change. Follow the advice above.")
    if "\0" in files.texts[name]:
        raise ValueError("{file} is left alone: it is not plain text. Save it as UTF-8 first.")
    return files.texts[name]


_UNSURE = "{file} is left alone: ledd cannot be sure that its edit changes nothing else. Make it by hand."


def _with_settings(files: BootFiles, old: str, lines: Sequence[str]) -> str:
    new = append_settings(old, lines, files.model)
    texts = files.texts | {"config.txt": new}
    added = [Setting(key, value) for key, _, value in (line.partition("=") for line in lines)]
    if read_settings(lambda name: texts.get(name, ""), files.model) != [*files.settings, *added]:
        raise ValueError(_UNSURE)
    return new


def with_bufsiz(old: str, size: int) -> str:
    """Return cmdline.txt with ledd's setting. Raise ValueError if anything else would change."""
    new = cmdline.raise_bufsiz(old, size)
    if (
        not cmdline.other_words(old.partition("\n")[0])
        or cmdline.other_words(new) != cmdline.other_words(old)
        or cmdline.booted_bufsiz(new) != size
    ):
        raise ValueError(_UNSURE)
    return new
