"""Read and write the state file, without ever replacing what has not been read."""

import errno
import logging
import os
import stat
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ledd.base.errors import LeddError
from ledd.base.files import unused_path, write_atomically
from ledd.config.setup import Setup
from ledd.state import problems
from ledd.state.format import Damaged, State, TooNew, decode, encode, merge

log = logging.getLogger(__name__)


def state_path(setup: Setup) -> Path:
    if setup.state_file:
        return Path(setup.state_file).expanduser()
    if folder := os.environ.get("STATE_DIRECTORY"):
        return Path(folder, "state.json")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "ledd/state.json")


def _read(path: Path, set_aside: bool) -> State | None:
    """Return the file's content, or None if there is none or it was damaged and is now set aside."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError(errno.EINVAL, "it is not a regular file")
        return decode(path.read_bytes())
    except FileNotFoundError:
        return None
    except OSError as error:
        raise problems.unreadable(path, error) from None
    except TooNew:
        raise problems.too_new(path) from None
    except Damaged as error:
        if not set_aside:
            raise problems.damaged(path, str(error)) from None
        cause = str(error)
    try:
        aside = path.replace(unused_path(path, "damaged"))
    except OSError as error:
        raise problems.not_set_aside(path, error) from None
    log.warning("%s is damaged, and is set aside as %s: %s", path, aside, cause)
    return None


def read_state(setup: Setup, set_aside: bool) -> State | None:
    """Return what is saved for this config, if anything. Raises LeddError."""
    state = _read(state_path(setup), set_aside)
    if state is None and setup.state_file:  # a leading ~ was once taken as a folder's name
        with suppress(LeddError):
            return _read(Path(setup.state_file), set_aside=False)
    return state


def write_state(path: Path, state: State, deleted_scenes: Collection[str]) -> None:
    """Save these targets and scenes, and keep any others that the file has. Raises LeddError."""
    data = encode(merge(_read(path, set_aside=True), state, deleted_scenes))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)
    except OSError as error:
        raise problems.unwritable(path, error) from None


def damage_notice(path: Path) -> str | None:
    """Return what to say while a damaged file lies beside the state file."""
    with suppress(OSError):
        prefix = f"{path.name}.damaged"
        if found := sorted(each for each in path.parent.iterdir() if each.name.startswith(prefix)):
            return problems.set_aside(path, found[-1])
    return None
