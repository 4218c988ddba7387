"""The state file's content, to and from the running lights. No I/O.

Format 3 has the lights' own values, and leaves out each field that has its default.
"""

import json
from codecs import BOM_UTF8
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Annotated

from pydantic import Field, ValidationError

from ledd.control.dispatch import Control
from ledd.control.light_state import UNSET, LightState, Look, States
from ledd.control.playlists import Position
from ledd.control.renderer import Renderer
from ledd.control.scenes import MAX_NUMBER
from ledd.control.sleep_timers import Timer
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.fields import Priority, Share
from ledd.values.validation import Model, explain, whole

FORMAT_VERSION = 3


class SavedLight(Model):
    state: LightState
    configured_brightness: Share | None = None
    """The config's brightness when this was saved. If that has changed since, the dimmer is not restored."""
    timer: Timer | None = None
    playlist: Position | None = None


class SavedLayer(Model):
    """A colour or an effect without a timeout, at another priority than the lights'."""

    target: str
    priority: Priority
    look: Look
    hidden_on: tuple[str, ...] = ()
    """The lights on which it is forced off."""


class State(Model):
    """The whole state file."""

    version: Annotated[int, whole(FORMAT_VERSION, FORMAT_VERSION)]
    lights: dict[str, SavedLight]
    layers: list[SavedLayer] = Field(default_factory=list)
    scenes: dict[str, States] = Field(default_factory=dict)
    scene_numbers: dict[str, Annotated[int, whole(1, MAX_NUMBER)]] = Field(default_factory=dict)


class TooNew(Exception):
    """The file is in a format of a later release."""


class Damaged(Exception):
    """The file is in no format. The text is a sentence that says why."""


def decode(data: bytes) -> State:
    """Return a file's content, or raise TooNew or Damaged."""
    version, data = FORMAT_VERSION, data.removeprefix(BOM_UTF8)  # which some editors add
    with suppress(ValueError, RecursionError, LookupError, TypeError):
        if (found := json.loads(data.decode(errors="replace"))["version"]) > FORMAT_VERSION:
            raise TooNew
        version = found
    model: type[Model] = State
    try:
        if version == FORMAT_VERSION:
            return State.model_validate_json(data)
        from ledd.state.format_2 import State2

        model = State2
        return State(version=FORMAT_VERSION, **State2.model_validate_json(data).migrated())
    except ValidationError as error:
        raise Damaged(next(explain(error, model))) from None


def encode(state: State) -> bytes:
    return json.dumps(state.model_dump(exclude_defaults=True)).encode()


def scenes_in(state: State) -> dict[str, States]:
    return dict(state.scenes)


def kept_targets(renderer: Renderer) -> list[str]:
    """Return the targets that are saved: strips with `restore`, and zones that lie wholly on such."""
    strips, targets = renderer.setup.strips, renderer.layout.targets
    return [
        name for name, target in targets.items() if all(strips[s].config.restore for s in target.segments)
    ]


def _configured_brightness(renderer: Renderer, name: str) -> float:
    strip = renderer.setup.strips.get(name)
    return strip.config.brightness if strip else 1


def capture(control: Control, scenes: Mapping[str, States]) -> State:
    renderer, lights, in_playlist = control.renderer, control.lights, control.playlists.lights()
    position, before_steps = control.playlists.checkpoint or (None, {})
    all_states = {**lights.states, **before_steps}
    states = {name: all_states.get(name, UNSET) for name in kept_targets(renderer)}
    timers = lights.timers.left()
    # Counting from 1 keeps the file the same when a light is drawn again as it was.
    ranks = {
        drawn: rank for rank, drawn in enumerate(sorted({each.drawn for each in states.values()} - {0}), 1)
    }
    saved = {
        name: SavedLight.model_construct(
            state=replace(state, drawn=ranks.get(state.drawn, 0)),
            configured_brightness=_configured_brightness(renderer, name),
            timer=timers.get(name),
            playlist=position if name in in_playlist else None,
        )
        for name, state in states.items()
    }
    layers = [
        SavedLayer.model_construct(
            target=name, priority=priority, look=look, hidden_on=tuple(sorted(layer.hidden_on))
        )
        for (name, priority), look in lights.lasting.items()
        if name in saved and (layer := renderer.picture.layers[name, priority]).lasts
    ]
    numbers = {name: number for name, number in control.scenes.numbers().items() if name in scenes}
    return State.model_construct(
        version=FORMAT_VERSION, lights=saved, layers=layers, scenes=dict(scenes), scene_numbers=numbers
    )


def without_time_left(state: State) -> State:
    """Return a state in which the sleep timers that run compare as equal, however far they have run."""
    lights = {
        name: light.model_copy(update={"timer": light.timer and replace(light.timer, left_s=0)})
        for name, light in state.lights.items()
    }
    return state.model_copy(update={"lights": lights})


def merge(old: State | None, new: State, deleted_scenes: Collection[str]) -> State:
    """Return `new`, with the other lights and scenes of `old`, which another config may have saved."""
    if old is None:
        return new
    layers = [layer for layer in old.layers if layer.target not in new.lights] + new.layers
    scenes = {name: scene for name, scene in old.scenes.items() if name not in deleted_scenes} | new.scenes
    return new.model_copy(update={"lights": old.lights | new.lights, "layers": layers, "scenes": scenes})


def restore(state: State, names: Collection[str], control: Control) -> None:
    """Bring these targets' saved state back, beneath what has been set since the start."""
    renderer, lights = control.renderer, control.lights
    saved = {name: light for name, light in state.lights.items() if name in names}
    position = _playlist_to_resume(saved, control)
    states = {
        name: light.state
        if light.configured_brightness == _configured_brightness(renderer, name)
        else replace(light.state, dimmer=None, share=False)
        for name, light in saved.items()
    }
    layers = {
        (layer.target, layer.priority): (layer.look, frozenset(layer.hidden_on))
        for layer in state.layers
        if layer.target in names and layer.priority != DEFAULT_PRIORITY
    }
    lights.restore(states, layers, {name: light.timer for name, light in saved.items() if light.timer})
    control.playlists.configure()
    if position:
        control.playlists.resume(position)


def _playlist_to_resume(saved: Mapping[str, SavedLight], control: Control) -> Position | None:
    """Return a playlist that was running, if all of its lights come back and none has been set since."""
    setup, layout = control.renderer.setup, control.renderer.layout
    set_since = layout.leds_of(name for name, state in control.lights.states.items() if state.drawn > 0)
    for position in filter(None, (light.playlist for light in saved.values())):
        if position.name in setup.playlists and not control.playlists.running:
            names = setup.playlists[position.name].lights(setup.strips)
            all_back = all(name in saved and saved[name].playlist == position for name in names)
            if all_back and not set_since & layout.leds_of(names):
                return position
    return None
