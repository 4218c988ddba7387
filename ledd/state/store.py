"""Restore the lights from the state file, and save them after changes: seldom, and off the event loop."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.state.file import read_state, state_path, write_state
from ledd.state.format import State, capture, kept_targets, restore

log = logging.getLogger(__name__)

SETTLE_S = 1
REST_S = 4


class StateStore:
    """Keeps the state file in step with the lights."""

    def __init__(self, renderer: Renderer, lights: Lights) -> None:
        self._renderer = renderer
        self._lights = lights
        self._task: asyncio.Task[None] | None = None
        self._thread = ThreadPoolExecutor(1, "state")
        self._failing = False
        self._path = state_path(renderer.setup)
        self._kept: list[str] = []
        self.configure()
        self._saved = (self._path, capture(renderer, lights))

    def configure(self) -> None:
        """Follow the running config. Targets that are new to the file, and unused so far, are restored."""
        setup, kept = self._renderer.setup, kept_targets(self._renderer)
        path = state_path(setup)
        new = [name for name in kept if path != self._path or name not in self._kept]
        self._path, self._kept = path, kept
        if not new:
            return
        try:
            # A leading ~ was once taken as a folder's name, so a user's file may be there.
            state = read_state(path) or (read_state(Path(setup.state_file)) if setup.state_file else None)
        except OSError as error:
            log.warning("cannot restore from %s: %s", path, error.strerror)
        else:
            if state:
                restore(state, new, self._renderer, self._lights)

    def changed(self) -> None:
        if self._kept and (self._task is None or self._task.done()):
            self._task = asyncio.get_running_loop().create_task(self._keep_up())

    def _unsaved(self) -> State | None:
        state = capture(self._renderer, self._lights) if self._kept else None
        return state if (self._path, state) != self._saved else None

    async def _keep_up(self) -> None:
        while self._unsaved():
            await asyncio.sleep(SETTLE_S)
            if state := self._unsaved():
                await asyncio.wrap_future(self._thread.submit(self._write, self._path, state))
                await asyncio.sleep(REST_S)

    def _write(self, path: Path, state: State) -> None:
        try:
            write_state(path, state)
        except OSError as error:
            if not self._failing:
                log.warning("cannot save %s: %s. Set state_file to a writable path.", path, error.strerror)
            self._failing = True
        else:
            self._saved, self._failing = (path, state), False

    def flush(self) -> None:
        """Save now what has not been saved, as before a reload, which may drop its targets."""
        if state := self._unsaved():
            self._thread.submit(self._write, self._path, state).result()

    def close(self) -> None:
        if self._task:
            self._task.cancel()
        self.flush()
        self._thread.shutdown()
