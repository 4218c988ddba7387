"""Replace a file so that a crash or a power cut leaves the old one or the new one, whole."""

import os
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path


def write_atomically(path: Path, data: bytes) -> None:
    path = path.resolve()
    draft = path.with_name(f"{path.name}.ledd-new")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # there may be no old file, and the boot partition has no modes
            shutil.copymode(path, draft)
        draft.replace(path)
    except OSError:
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
