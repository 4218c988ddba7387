"""Replace a file so that a crash or a power cut leaves the old one or the new one, whole."""

import os
import stat
from contextlib import suppress
from itertools import count
from pathlib import Path


def write_atomically(path: Path, data: bytes, like: Path | None = None) -> None:
    """The new file gets the mode and the owner of `like`, or else of the old one."""
    path = path.resolve()
    draft = path.with_name(f"{path.name}.ledd-new")
    try:
        with draft.open("wb") as file:
            with suppress(OSError):  # there may be no old file, and the boot partition has no modes
                old = (like or path).stat()
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
                if os.geteuid() == 0:  # the service's system call filter forbids chown
                    os.fchown(file.fileno(), old.st_uid, old.st_gid)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except (OSError, KeyboardInterrupt):
        with suppress(OSError):
            draft.unlink()
        raise
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def unused_path(path: Path, suffix: str) -> Path:
    """Return a name beside `path` that overwrites nothing."""
    names = (path.with_name(f"{path.name}.{suffix}{f'-{n}' if n else ''}") for n in count())
    return next(name for name in names if not name.exists())
