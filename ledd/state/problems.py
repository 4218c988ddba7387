"""What is said when the state file cannot be used: the cause, and the fix that fits it. No I/O."""

import errno
from pathlib import Path

from ledd.base.errors import LeddError

_FULL = "Free some space on its disk."
_FORBIDDEN = "Give the daemon's user the right to read and write the file and its folder."
_FIXES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EACCES: _FORBIDDEN,
    errno.EPERM: _FORBIDDEN,
    errno.EROFS: "Mount its disk for writing, and see in `dmesg` whether a fault made it read-only. "
    "The service can write only in /var/lib/ledd.",
    errno.EIO: "The disk may be failing: see `dmesg`.",
    errno.EMFILE: "Close some of the daemon's clients.",
}


def _failure(what: str, error: OSError) -> LeddError:
    fix = _FIXES.get(error.errno or 0, "Set state_file to a file that the daemon can read and write.")
    return LeddError("not_saved", f"{what}: {error.strerror}. {fix} ledd keeps trying.")


def unreadable(path: Path, error: OSError) -> LeddError:
    return _failure(f"cannot read {path}, so ledd cannot save either", error)


def unwritable(path: Path, error: OSError) -> LeddError:
    return _failure(f"cannot save {path}", error)


def not_set_aside(path: Path, error: OSError) -> LeddError:
    return _failure(f"{path} is damaged and cannot be set aside, so nothing is saved", error)


def too_new(path: Path) -> LeddError:
    return LeddError(
        "not_saved",
        f"{path} is from a later release of ledd, so it is left alone and nothing is saved. "
        "Install that release again, or move the file away.",
    )


def damaged(path: Path, cause: str) -> LeddError:
    return LeddError(
        "not_saved", f"{path} is damaged, so its scenes are missing: {cause} Mend the file, or delete it."
    )


def set_aside(path: Path, aside: Path) -> str:
    return (
        f"a damaged state file, with any lights and scenes in it, was set aside as {aside}. "
        f"Delete it. Or, to get them back, stop ledd, mend the file, rename it to {path.name} and start ledd."
    )
