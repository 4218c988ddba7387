"""The playlist that is running, which shows scenes or effects in turn."""

import asyncio
import logging
import random
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Annotated

from ledd.base.errors import LeddError, quote, suggest
from ledd.base.names import matches
from ledd.config.playlists import MAX_STEPS, PlaylistConfig
from ledd.control.light_rules import Fill, Request
from ledd.control.light_state import Look, States
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.control.scenes import Scenes
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.validation import whole

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Position:
    """A playlist and one of its steps, as the state file has them."""

    name: str
    step: Annotated[int, whole(0, MAX_STEPS)] = 0


@dataclass
class _Run:
    name: str
    config: PlaylistConfig
    step: int = -1
    coming: list[int] = field(default_factory=list)
    """The steps that are left of this round."""
    timer: asyncio.Handle | None = None


class Playlists:
    """Starts, steps and stops the one playlist that can run."""

    def __init__(self, renderer: Renderer, lights: Lights, scenes: Scenes) -> None:
        self.checkpoint: tuple[Position, States] | None = None
        """The running playlist's step and states to save. Steps do not update it, to spare the SD card."""
        self._renderer = renderer
        self._lights = lights
        self._scenes = scenes
        self._run: _Run | None = None
        self._last_seen: States = {}
        """The states of its lights after the last step or checkpoint."""
        lights.on_set = self._set_by_hand
        renderer.on_frame.add(self.interrupt)

    @property
    def running(self) -> str | None:
        return self._run.name if self._run else None

    def lights(self) -> list[str]:
        """Return the lights that the running playlist sets."""
        return self._run.config.lights(self._renderer.setup.strips) if self._run else []

    def start(self, name: str | None) -> list[str]:
        """Show the first step, and return a note on each scene that will be passed over."""
        name = self._find(name)
        run, missing = _Run(name, self._renderer.setup.playlists[name]), {}
        for scene in run.config.scenes:
            try:
                self._scenes.check(scene)
            except LeddError as error:
                missing[scene] = error
        if not (request := self._advance(run)):
            first = next(iter(missing.values()))
            raise LeddError(first.code, f"the playlist {quote(name)} has nothing to show: {first.message}")
        self._lights.apply(request, _source(run), run.config.fade)
        self._take_up(run)
        return [f"a step is passed over: {each.message}" for each in missing.values()]

    def resume(self, position: Position) -> None:
        """Go on from a step that the lights show already."""
        config = self._renderer.setup.playlists[position.name]
        coming = [] if config.shuffle else list(range(position.step + 1, config.steps))
        self._take_up(_Run(position.name, config, position.step, coming))

    def next(self, name: str | None) -> None:
        if not self._run or (name is not None and self._find(name) != self.running):
            which = "no playlist is" if name is None else f"the playlist {quote(name)} is not"
            raise LeddError("not_running", f"{which} running. Start it with `ledd playlist start NAME`.")
        self._step(self._run)

    def stop(self, name: str | None = None) -> None:
        """Leave the lights as they are. With a name, stop only that playlist."""
        if (name is None or self._find(name) == self.running) and self._run:
            _cancel_timer(self._run)
            self._run = None
            self._announce()

    def interrupt(self, name: str, priority: int) -> None:
        """Stop if frames or a timed layer have just taken the place of one of the playlist's lights.

        A stream that is forced off does not show, so it does not stop the playlist.
        """
        if self._run and priority == DEFAULT_PRIORITY and self._touches([name]) and self._is_displaced():
            self.stop()

    def configure(self) -> None:
        """Follow a reload. A playlist that has changed goes on with its new steps and times."""
        if not (run := self._run):
            return
        if run.name not in self._renderer.setup.playlists:
            self.stop()
        elif run.config != self._renderer.setup.playlists[run.name]:
            self.resume(Position(run.name, run.step))
        elif self._states() != self._last_seen:
            self._announce()

    def close(self) -> None:
        """Take no more steps, and have the present one saved."""
        if self._run:
            _cancel_timer(self._run)
        self._set_checkpoint()

    def _find(self, name: str | None) -> str:
        known = self._renderer.setup.playlists
        if len(found := list(known) if name is None else matches(name, known)) == 1:
            return found[0]
        if not known:
            raise LeddError("unknown_playlist", "there is no playlist. Add a [playlists.NAME] to the config.")
        if name is None:
            raise LeddError("bad_request", f"name: missing, and there are several. {suggest('', known)}")
        raise LeddError("unknown_playlist", f"unknown playlist {quote(name)}. {suggest(name, known)}")

    def _take_up(self, run: _Run) -> None:
        if self._run:
            _cancel_timer(self._run)
        self._run = run
        self._wait(run)
        self._announce()

    def _wait(self, run: _Run) -> None:
        _cancel_timer(run)
        run.timer = asyncio.get_running_loop().call_later(run.config.each, self._step, run)

    def _step(self, run: _Run) -> None:
        if self._is_displaced():
            self.stop()
            return
        try:
            if request := self._advance(run):
                self._lights.step(request, _source(run), run.config.fade)
                self._last_seen = self._states()
            else:
                log.warning("the playlist %s has stopped, because its scenes are gone", quote(run.name))
                self.stop()
                return
        except LeddError as error:  # the cap on layers
            log.warning("the playlist %s misses a step: %s", quote(run.name), error)
        self._wait(run)

    def _advance(self, run: _Run) -> Request | None:
        """Move on to the next step that can be shown, and return its request."""
        config = run.config
        for _ in range(2 * config.steps):
            run.coming = run.coming or _round(config, run.step)
            step = run.coming.pop(0)
            if config.target:
                run.step = step
                return Fill(config.target, Look(config.effects[step]))
            if self._scenes.is_usable(config.scenes[step]):
                run.step = step
                return self._scenes.recall(config.scenes[step])
        return None

    def _is_displaced(self) -> bool:
        """Return whether frames or a timed layer have a light's place."""
        return any(
            layer.options.priority == DEFAULT_PRIORITY and layer.passes and not layer.leaving
            for name in self.lights()
            for layer in self._renderer.picture.layers_on(name, DEFAULT_PRIORITY)
        )

    def _touches(self, names: Collection[str]) -> bool:
        layout = self._renderer.layout
        return bool(layout.leds_of(names) & layout.leds_of(self.lights()))

    def _set_by_hand(self, drawn: Collection[str], dimmed: Collection[str]) -> None:
        """Stop if the next step would undo the change: a new look or, among scenes, a new brightness."""
        if self._run and (self._touches(drawn) or (dimmed and self._run.config.scenes)):
            self.stop()
        elif self._run and self._states() != self._last_seen:
            self._set_checkpoint()

    def _states(self) -> States:
        """Return the states of the lights that its steps can change."""
        layout, house = self._renderer.layout, self._lights.house()
        leds = layout.leds_of(self.lights())
        return {name: house[name] for name in layout.targets if layout.leds[name] & leds}

    def _set_checkpoint(self) -> None:
        run, self._last_seen = self._run, self._states()
        self.checkpoint = (Position(run.name, run.step), self._last_seen) if run else None

    def _announce(self) -> None:
        self._set_checkpoint()
        self._lights.revision += 1
        self._renderer.announce_change()


def _source(run: _Run) -> str:
    return f"playlist {run.name}"[:64]


def _cancel_timer(run: _Run) -> None:
    if run.timer:
        run.timer.cancel()


def _round(config: PlaylistConfig, last: int) -> list[int]:
    """Return each step once. A shuffled round does not begin with the step that ended the last."""
    steps = list(range(config.steps))
    if config.shuffle:
        random.shuffle(steps)
        if steps[0] == last:
            steps.reverse()
    return steps
