"""Restore the lights from the state file, and save them after changes: seldom, and off the event loop."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from ledd.base.errors import LeddError
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.control.scenes import Scenes
from ledd.state.file import read_state, state_path, write_state
from ledd.state.format import State, capture, kept_targets, restore

log = logging.getLogger(__name__)

SETTLE_S = 1
REST_S = 4


class StateStore:
    """Keeps the state file in step with the lights and the scenes."""

    def __init__(self, renderer: Renderer, lights: Lights, scenes: Scenes) -> None:
        self._renderer = renderer
        self._lights = lights
        self._scenes = scenes
        self._task: asyncio.Task[None] | None = None
        self._thread = ThreadPoolExecutor(1, "state")
        self._problem: str | None = None
        self._path = Path()
        self._kept: list[str] = []
        self._scenes_in_file: set[str] = set()
        self.configure()
        self._saved = (self._path, capture(renderer, lights, scenes.saved))
        lights.on_change, scenes.store = self.changed, self._store_now

    def configure(self) -> None:
        """Follow the running config. Targets that are new to the file, and unused so far, are restored."""
        setup, kept = self._renderer.setup, kept_targets(self._renderer)
        path = state_path(setup)
        moved = path != self._path
        new = [name for name in kept if moved or name not in self._kept]
        self._path, self._kept = path, kept
        if not new and not moved:
            return
        try:
            state = read_state(path, set_aside=bool(new))
            if not state and setup.state_file:  # a leading ~ was once taken as a folder's name
                state = read_state(Path(setup.state_file), set_aside=False)
        except OSError as error:
            log.log(
                logging.WARNING if new else logging.DEBUG, "cannot restore from %s: %s", path, error.strerror
            )
            return
        if state:
            restore(state, new, self._renderer, self._lights)
            self._scenes.saved = {
                name: each.scene() for name, each in state.scenes.items()
            } | self._scenes.saved
            self._scenes_in_file = set(state.scenes)

    def changed(self) -> None:
        if (self._kept or self._path != self._saved[0]) and (self._task is None or self._task.done()):
            self._task = asyncio.get_running_loop().create_task(self._keep_up())

    def _unsaved(self) -> State | None:
        if not (self._kept or self._scenes.saved or self._scenes_in_file):
            return None
        state = capture(self._renderer, self._lights, self._scenes.saved)
        return state if (self._path, state) != self._saved else None

    async def _keep_up(self) -> None:
        while self._unsaved():
            await asyncio.sleep(SETTLE_S)
            if state := self._unsaved():
                await asyncio.wrap_future(self._thread.submit(self._write, self._path, state))
                await asyncio.sleep(REST_S)

    def _write(self, path: Path, state: State) -> bool:
        try:
            write_state(path, state, self._scenes_in_file - state.scenes.keys())
        except OSError as error:
            problem = f"cannot save {path}: {error.strerror}. Set state_file to a writable path."
            if not self._problem:
                log.warning("%s", problem)
            self._problem = problem
            return False
        self._saved, self._problem, self._scenes_in_file = (path, state), None, set(state.scenes)
        return True

    def flush(self) -> bool:
        """Save now what has not been saved, and return whether all is."""
        state = self._unsaved()
        return state is None or self._thread.submit(self._write, self._path, state).result()

    def _store_now(self) -> None:
        if not self.flush():
            raise LeddError("not_saved", str(self._problem))

    def close(self) -> None:
        if self._task:
            self._task.cancel()
        self.flush()
        self._thread.shutdown()
