"""The files that `ledd setup` writes beside each other: the config, its backup, secrets and a bookmark."""

import grp
import json
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ledd.base.errors import LeddError
from ledd.base.files import unused_path, write_atomically
from ledd.config.secrets import read_secret
from ledd.config.text import read_config

SERVICE_GROUP = "ledd"


def can_write(config: Path) -> bool:
    folder = next(each for each in config.resolve().parents if os.access(each, os.F_OK))
    readable = os.access(config, os.R_OK) or not os.access(config, os.F_OK)
    return readable and os.access(folder, os.W_OK | os.X_OK)


class Bookmark(NamedTuple):
    """Where the next run goes on: the strip whose test patterns are still to be shown."""

    strip: str
    is_new: bool


class ConfigFiles:
    """Saves a config, and can take back all that it has saved."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.original = self.saved = self._read()
        """None where there is no file."""
        self.backup: Path | None = None
        self._bookmark = path.with_name(f"{path.name}.unfinished")
        self._created: list[Path] = []
        self._secrets: dict[Path, str] = {}
        """The files that the next save will write."""
        self.unfinished: Bookmark | None = None
        with suppress(OSError, ValueError, TypeError):
            self.unfinished = Bookmark(**json.loads(self._bookmark.read_bytes()))

    def _read(self) -> bytes | None:
        return read_config(self.path) if self.path.exists() else None

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            fix = (
                "Run it with sudo." if isinstance(error, PermissionError) else "Mend that, and run it again."
            )
            raise LeddError("bad_path", f"cannot write {self.path}: {error.strerror}. {fix}") from None

    def token_file(self) -> str:
        """Return the page's token file: the installer's, or one that the next save writes."""
        with suppress(LeddError):
            read_secret(path := str(self.path.absolute().with_name("token")))
            return path
        return self.secret_file("token", secrets.token_urlsafe(18))

    def secret_file(self, name: str, secret: str) -> str:
        """Return the name of a new file, which the next save fills with the secret."""
        path = self.path.absolute().with_name(name)
        self._secrets[path := unused_path(path, "new") if os.path.lexists(path) else path] = secret
        return str(path)

    def save(self, raw: bytes) -> None:
        if self._read() != self.saved:
            raise LeddError("changed", f"{self.path} changed meanwhile, and is left alone. Run setup again.")
        with self._writing():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            while self._secrets:
                self._write_secret(*self._secrets.popitem())
            if raw != self.saved and self.original is not None and not self.backup:
                write_atomically(backup := unused_path(self.path, "before-setup"), self.original, self.path)
                self._created.append(backup)
                self.backup = backup
            if raw != self.saved:
                self._replace(raw)

    def _replace(self, raw: bytes | None) -> None:
        before, self.saved = self.saved, raw  # first, so that an interrupt after the write is undone too
        try:
            if raw is None:
                self.path.resolve().unlink(missing_ok=True)
            else:
                write_atomically(self.path, raw)
        except OSError:
            self.saved = before
            raise

    def _write_secret(self, path: Path, secret: str) -> None:
        """Only the config's owner and the service may read it."""
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            self._created.append(path)
            with suppress(KeyError, PermissionError):
                owner = self.path.stat().st_uid if self.path.exists() else -1
                os.fchown(file.fileno(), owner, -1)
                os.fchown(file.fileno(), -1, grp.getgrnam(SERVICE_GROUP).gr_gid)
                os.fchmod(file.fileno(), 0o640)
            file.write(f"{secret}\n".encode(errors="replace"))
            file.flush()
            os.fsync(file.fileno())

    def bookmark(self, unfinished: Bookmark | None) -> None:
        """Note where the next run goes on, or with None that it starts afresh."""
        with self._writing():
            if unfinished is None:
                self._bookmark.unlink(missing_ok=True)
            else:
                write_atomically(self._bookmark, json.dumps(unfinished._asdict()).encode())

    def keep(self) -> None:
        """Make what has been saved so far final."""
        self.original, self._created = self.saved, []

    def undo(self) -> bool:
        """Put every file back as it was last kept, and return whether the config had changed."""
        if self._read() not in (self.saved, self.original):
            return False  # somebody has edited it since
        changed = self.saved != self.original
        with self._writing():
            if changed:
                self._replace(self.original)
            while self._created:
                self._created.pop().unlink(missing_ok=True)
        self.backup = None
        return changed
