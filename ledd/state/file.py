"""Read and write the state file, without ever replacing what has not been read."""

import errno
import json
import logging
import os
import stat
from collections.abc import Collection
from pathlib import Path

from pydantic import ValidationError

from ledd.base.files import unused_path, write_atomically
from ledd.config.setup import Setup
from ledd.state.format import State, merge
from ledd.values.validation import explain

log = logging.getLogger(__name__)


def state_path(setup: Setup) -> Path:
    if setup.state_file:
        return Path(setup.state_file).expanduser()
    if folder := os.environ.get("STATE_DIRECTORY"):
        return Path(folder, "state.json")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "ledd/state.json")


def read_state(path: Path, set_aside: bool = True) -> State | None:
    """Return the file's content, or None if there is none. A damaged file is set aside. Raises OSError."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError(errno.EINVAL, "it is not a regular file")
        return State.model_validate_json(path.read_bytes())
    except FileNotFoundError:
        return None
    except ValidationError as error:
        if not set_aside:
            return None
        aside = path.replace(unused_path(path, "damaged"))
        cause = next(explain(error, State))
        log.warning("%s is damaged or from a newer ledd, and is set aside as %s: %s", path, aside, cause)
        return None


def write_state(path: Path, state: State, deleted_scenes: Collection[str]) -> None:
    """Save these targets and scenes, and keep what the file holds of any others. Raises OSError."""
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(
        path, json.dumps(merge(read_state(path), state, deleted_scenes).model_dump(), indent=1).encode()
    )
