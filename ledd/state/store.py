"""Decide when the state file is read and written. Its content is the business of `format`."""

import asyncio
import logging
import math
import time
from collections.abc import Callable
from contextlib import suppress

from ledd.base.errors import LeddError
from ledd.config.setup import Setup
from ledd.control.dispatch import Control
from ledd.state.disk import Disk, Job, off_loop
from ledd.state.file import damage_notice, read_state, state_path, write_state
from ledd.state.format import State, capture, kept_targets, restore, scenes_in, without_time_left

log = logging.getLogger(__name__)

SETTLE_S = 1
REST_S = 5
"""The least time from one write of the lights to the next, and between two tries after a failure."""
TIMER_REST_S = 60
"""A running sleep timer is saved again after a tenth of what is left of it, but no sooner than this."""


class StateStore:
    """Keeps the state file in step with the lights and the scenes."""

    def __init__(self, control: Control, disk: Disk) -> None:
        renderer, lights, scenes = control.renderer, control.lights, control.scenes
        self.error: str | None = None
        """What is wrong with the file, and the fix."""
        self._control = control
        self._renderer = renderer
        self._lights = lights
        self._scenes = scenes
        self._disk = disk
        self._path = state_path(renderer.setup)
        self._kept = set(kept_targets(renderer))
        self._unread: set[str] | None = self._kept
        """While the file has yet to be read, the targets to restore from it. Nothing is written till then."""
        self._unfound: set[str] = set()
        """The targets that had no file to be restored from. One may appear before the first write."""
        self._saved: State | None = None
        """The state at the last write or at the start, which needs no write. None forces a write."""
        self._saved_starts = 0
        """How many sleep timers had been started at the last write."""
        self._timers_due_at = 0.0
        """When the time that is left of the sleep timers is to be saved again."""
        self._changed_scenes: set[str] = set()
        """The scenes that the file may have wrong. A write can fail after it has replaced the file."""
        self._timer: asyncio.Handle | None = None
        self._timer_at = math.inf
        self._queued = False
        self._rest_until = 0.0
        disk.run_first(self._attempt(self._start()))
        self._revision = lights.revision
        renderer.on_change.add(self._changed)
        scenes.store = self._sync_soon

    def _start(self) -> Job[None]:
        yield from self._read()
        self._saved = capture(self._control, self._scenes.saved)

    def _changed(self) -> None:
        if self._lights.revision != self._revision:
            self._revision = self._lights.revision
            if self._kept:
                self._sync_within(SETTLE_S)

    def _sync_within(self, seconds: float) -> None:
        when = max(time.monotonic() + seconds, self._rest_until)
        if when < self._timer_at and not (self._queued or self._disk.closed):
            self._cancel_timer()
            self._timer = asyncio.get_running_loop().call_later(when - time.monotonic(), self._sync_soon)
            self._timer_at = when

    def _cancel_timer(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer, self._timer_at = None, math.inf

    def _sync_soon(self) -> None:
        self._cancel_timer()
        if not self._queued:
            self._disk.add(self._queued_sync())
            self._queued = True

    def _queued_sync(self) -> Job[None]:
        self._queued = False
        yield from self._attempt(self._sync())

    def _attempt(self, job: Job[None]) -> Job[None]:
        """Run a job and report any problem with the file. While there is one, try again later."""
        try:
            yield from job
        except LeddError as error:
            self._report(error.message)
            self._scenes.refuse_waiting(error)
        except Exception:
            self._scenes.refuse_waiting(LeddError("not_saved", "saving failed. See the daemon's log."))
            raise
        else:
            self._report((yield from off_loop(damage_notice, self._path)))
        if self.error:
            self._sync_within(REST_S)
        if left_s := [
            timer.left_s for name, timer in self._lights.timers.left().items() if name in self._kept
        ]:
            if self._timers_are_due():
                self._timers_due_at = time.monotonic() + max(TIMER_REST_S, min(left_s) / 10)
            self._sync_within(self._timers_due_at - time.monotonic())

    def _timers_are_due(self) -> bool:
        return self._disk.closed or time.monotonic() + SETTLE_S >= self._timers_due_at

    def _report(self, error: str | None) -> None:
        if error == self.error:
            return
        if error:
            log.warning("%s", error)
        else:
            log.info("the state file is in order again")
        self.error = error
        self._renderer.announce_change()

    def _in_use(self) -> bool:
        """Return whether there is anything to save. Until there is, not even a damaged file is touched."""
        return bool(self._kept or self._scenes.saved or self._scenes.waiting or self._changed_scenes)

    def _read(self) -> Job[None]:
        self._take_up((yield from off_loop(read_state, self._renderer.setup, self._in_use())))

    def _take_up(self, state: State | None) -> None:
        names = (self._unread or set()) | (self._unfound & self._kept)
        restores_targets = state is not None and bool(names)
        finds_no_file = state is None and self._unread is not None
        if restores_targets or finds_no_file:
            self._saved = None
        self._unread, self._unfound = None, set() if state else names
        if state:
            restore(state, names, self._control)
            self._scenes.saved = scenes_in(state) | self._scenes.saved
            self._scenes.numbers(state.scene_numbers)
            self._renderer.announce_change()

    def _sync(self) -> Job[None]:
        if self._unread is not None or self._unfound:
            yield from self._read()
        changes, scenes = list(self._scenes.waiting), self._scenes.wanted()
        self._changed_scenes.update(change.name for change in changes)
        if self._in_use():
            state = capture(self._control, scenes)
            if self._needs_write(state):
                self._saved, self._rest_until = None, time.monotonic() + REST_S
                self._saved_starts, self._timers_due_at = self._lights.timers.starts, 0
                yield from off_loop(write_state, self._path, state, self._changed_scenes - scenes.keys())
                self._saved, self._unfound = state, set()
        self._changed_scenes.clear()
        self._scenes.confirm(scenes, len(changes))

    def _needs_write(self, state: State) -> bool:
        """Return whether the state differs from what was saved.

        A sleep timer's time left counts only when it is due to be saved. Otherwise each notification would
        cost a write while a timer runs.
        """
        if not self._saved or self._timers_are_due() or self._lights.timers.starts != self._saved_starts:
            return state != self._saved
        return without_time_left(state) != without_time_left(self._saved)

    def reconfigure(self, setup: Setup, switch: Callable[[], None]) -> Job[None]:
        """Follow a reload, in which `switch` takes up the new config or raises.

        The file is read first, so that the targets which are new to it are restored in their first frame.
        """
        path, state, was_read = (yield from off_loop(state_path, setup)), None, False
        with suppress(LeddError):  # the sync below tries again, and reports it
            state, was_read = (yield from off_loop(read_state, setup, False)), True
        old_path, last = self._path, self._unsaved()
        switch()
        kept = set(kept_targets(self._renderer))
        restored = self._kept - (self._unread or set()) if path == old_path else set()
        dropped = self._kept - kept
        self._path, self._kept, self._unread = path, kept, kept - restored
        if path != old_path:
            self._saved = None
        if was_read:
            self._take_up(state)
        if last and (dropped or path != old_path):
            self._saved = None
            try:
                yield from off_loop(write_state, old_path, last, ())
            except LeddError as error:
                log.warning("the last changes before the reload are not saved: %s", error)
        yield from self._attempt(self._sync())

    def _unsaved(self) -> State | None:
        if self._unread is not None or not self._kept:
            return None
        state = capture(self._control, self._scenes.saved)
        return state if state != self._saved else None

    def close(self) -> None:
        """Save what has not been saved, and wait for the disk's jobs."""
        self._control.playlists.close()
        self._sync_soon()
        self._disk.close()
