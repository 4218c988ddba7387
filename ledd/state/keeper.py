"""Read the state file at start, and write it after changes: atomically, seldom, and off the event loop."""

import asyncio
import json
import logging
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pydantic import ValidationError

from ledd.control.lights import Lights
from ledd.files import unused_path, write_atomically
from ledd.stage import Stage
from ledd.state.format import State, capture, kept_targets, restore
from ledd.validation import explain

log = logging.getLogger(__name__)

SETTLE_S = 1
REST_S = 4


def default_path() -> Path:
    if folder := os.environ.get("STATE_DIRECTORY"):
        return Path(folder, "state.json")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "ledd/state.json")


class Keeper:
    def __init__(self, stage: Stage, lights: Lights) -> None:
        self._stage = stage
        self._lights = lights
        self._task: asyncio.Task[None] | None = None
        self._thread = ThreadPoolExecutor(1, "state")
        self._failing = False
        if kept_targets(stage):
            self._load()
        self._saved = (self._path if kept_targets(stage) else None, capture(stage, lights))

    @property
    def _path(self) -> Path:
        named = self._stage.setup.state_file
        return Path(named) if named else default_path()

    def _load(self) -> None:
        path = self._path
        try:
            try:
                restore(State.model_validate_json(path.read_bytes()), self._stage, self._lights)
            except ValidationError as error:
                aside = path.replace(unused_path(path, "damaged"))
                cause = next(explain(error, State))
                log.warning(
                    "%s is damaged or from a newer ledd, and is set aside as %s: %s", path, aside, cause
                )
        except FileNotFoundError:
            pass
        except OSError as error:
            log.warning("cannot restore from %s: %s", path, error.strerror)

    def changed(self) -> None:
        if (self._task is None or self._task.done()) and self._unsaved():
            self._task = asyncio.get_running_loop().create_task(self._keep_up())

    def _unsaved(self) -> dict[str, object] | None:
        state = capture(self._stage, self._lights)
        return state if state["targets"] and (self._path, state) != self._saved else None

    async def _keep_up(self) -> None:
        while self._unsaved():
            await asyncio.sleep(SETTLE_S)
            if state := self._unsaved():
                await asyncio.wrap_future(self._thread.submit(self._write, self._path, state))
                await asyncio.sleep(REST_S)

    def _write(self, path: Path, state: dict[str, object]) -> None:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, json.dumps(state, indent=1).encode())
        except OSError as error:
            if not self._failing:
                log.warning("cannot save %s: %s. Set state_file to a writable path.", path, error.strerror)
            self._failing = True
        else:
            self._saved, self._failing = (path, state), False

    def close(self) -> None:
        if self._task:
            self._task.cancel()
        self._thread.shutdown()
        if state := self._unsaved():
            self._write(self._path, state)
