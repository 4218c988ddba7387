"""The state file's content, to and from the running lights. No I/O.

Format 1 is a subset of format 2, which adds scenes, `absolute`, each effect's settings, temperatures
and a null `look`.
"""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field, StrictBool, ValidationError

from ledd.base.errors import LeddError
from ledd.control.light_state import BLACK, LightState
from ledd.control.lights import Lights
from ledd.control.renderer import Renderer
from ledd.control.scenes import Scene
from ledd.effects.pattern import USUAL_INTENSITY, EffectName, Pattern
from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import LayerOptions
from ledd.picture.picture import ON_START
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.fields import AnyColor, Gamma, Priority, Share, Speed
from ledd.values.validation import Model, explain, whole

FORMAT_VERSION = 2


class SavedPattern(Model):
    color: AnyColor | None
    effect: EffectName | None
    speed: Speed
    palette: str | None = None
    intensity: Share = USUAL_INTENSITY

    def pattern(self) -> Pattern:
        fields = {name: getattr(self, name) for name in SavedPattern.model_fields}
        return Pattern(**fields) if self.color or self.effect else BLACK


class SavedLayer(SavedPattern):
    target: str
    priority: Priority
    gamma: Gamma | None


class SavedDimmer(Model):
    brightness: Share
    absolute: StrictBool = False

    def dimmer(self) -> Dimmer:
        return Dimmer(self.brightness, self.absolute)


class SavedTarget(SavedDimmer):
    configured_brightness: Share
    """If the config has another by the next start, that one wins."""
    look: SavedPattern | None
    """None for a light that has never been set."""
    color: AnyColor
    speeds: dict[EffectName, Speed] = Field(default_factory=dict)
    palettes: dict[EffectName, str | None] = Field(default_factory=dict)
    intensities: dict[EffectName, Share] = Field(default_factory=dict)

    def effects(self) -> dict[str, Pattern]:
        return {
            name: Pattern(
                None, name, speed, self.palettes.get(name), self.intensities.get(name, USUAL_INTENSITY)
            )
            for name, speed in self.speeds.items()
        }


class SavedScene(Model):
    layers: list[SavedLayer]
    targets: dict[str, SavedDimmer]

    def scene(self) -> Scene:
        patterns = {layer.target: (layer.pattern(), layer.gamma) for layer in self.layers}
        return Scene(patterns, {name: saved.dimmer() for name, saved in self.targets.items()})


class State(Model):
    """The whole state file."""

    version: Annotated[int, whole(1, FORMAT_VERSION)]
    layers: list[SavedLayer]
    targets: dict[str, SavedTarget]
    scenes: dict[str, SavedScene] = Field(default_factory=dict)


class TooNew(Exception):
    """The file is in a format of a later release."""


class Damaged(Exception):
    """The file is in no format. The text is a sentence that says why."""


def decode(data: bytes) -> State:
    """Return a file's content, or raise TooNew or Damaged."""
    try:
        return State.model_validate_json(data)
    except ValidationError as error:
        with suppress(ValueError, RecursionError, LookupError, TypeError):
            if json.loads(data.decode(errors="replace"))["version"] > FORMAT_VERSION:
                raise TooNew from None
        raise Damaged(next(explain(error, State))) from None


def encode(state: State) -> bytes:
    return json.dumps(state.model_dump(), indent=1).encode()


def scenes_in(state: State) -> dict[str, Scene]:
    return {name: saved.scene() for name, saved in state.scenes.items()}


def kept_targets(renderer: Renderer) -> list[str]:
    """Return the targets that are saved: strips with `restore`, and zones that lie wholly on such."""
    strips, targets = renderer.setup.strips, renderer.picture.targets
    return [
        name for name, target in targets.items() if all(strips[s].config.restore for s in target.segments)
    ]


def _layer(target: str, priority: int, pattern: Pattern, gamma: float | None) -> dict[str, Any]:
    return {"target": target, "priority": priority, "gamma": gamma, **vars(pattern)}


def _dimmer(dimmer: Dimmer) -> dict[str, Any]:
    return {"brightness": dimmer.level, "absolute": dimmer.absolute}


def capture(renderer: Renderer, lights: Lights, scenes: Mapping[str, Scene]) -> State:
    kept, dimmers, targets = kept_targets(renderer), renderer.picture.dimmers, {}
    for name in kept:
        state = lights.states.get(name, LightState())
        targets[name] = _dimmer(dimmers.settings[name]) | {
            "configured_brightness": dimmers.configured[name],
            "look": vars(state.pattern) if name in lights.states else None,
            "color": state.color,
            "speeds": {effect: last.speed for effect, last in state.effects.items()},
            "palettes": {effect: last.palette for effect, last in state.effects.items()},
            "intensities": {effect: last.intensity for effect, last in state.effects.items()},
        }
    layers = [_layer(*key, *value) for key, value in lights.untimed.items() if key[0] in targets]
    saved_scenes = {
        name: {
            "layers": [_layer(light, DEFAULT_PRIORITY, *value) for light, value in scene.patterns.items()],
            "targets": {light: _dimmer(dimmer) for light, dimmer in scene.dimmers.items()},
        }
        for name, scene in scenes.items()
    }
    fields = {"layers": layers, "targets": targets, "scenes": saved_scenes}
    return State.model_validate({"version": FORMAT_VERSION, **fields})


def merge(old: State | None, new: State, deleted_scenes: Collection[str]) -> State:
    """Return `new`, with the other targets and scenes of `old`, which another config may have saved."""
    if old is None:
        return new
    layers = [layer for layer in old.layers if layer.target not in new.targets] + new.layers
    scenes = {name: scene for name, scene in old.scenes.items() if name not in deleted_scenes} | new.scenes
    return new.model_copy(update={"layers": layers, "targets": old.targets | new.targets, "scenes": scenes})


def restore(state: State, names: Collection[str], renderer: Renderer, lights: Lights) -> None:
    """Bring these targets' saved state back, beneath what has been drawn or dimmed since the start."""
    _restore_patterns(state, names, renderer, lights)
    dimmers = renderer.picture.dimmers
    dimmed = {name: dimmers.settings[name] for name in dimmers.touched}
    for name in renderer.picture.targets:
        saved, wanted = state.targets.get(name), dimmed.get(name)
        if not wanted and name in names and saved and saved.configured_brightness == dimmers.configured[name]:
            wanted = saved.dimmer()
        if wanted and wanted != dimmers.settings[name]:  # a strip's dimmer carries its zones' along
            renderer.dim(name, wanted)


def _restore_patterns(state: State, names: Collection[str], renderer: Renderer, lights: Lights) -> None:
    drawn = {key: layer for key, layer in renderer.picture.layers.items() if layer.options != ON_START}
    untimed, states = dict(lights.untimed), dict(lights.states)
    for layer in state.layers:
        key, own = (layer.target, layer.priority), layer.priority == DEFAULT_PRIORITY
        if layer.target not in names or key in untimed or (own and layer.target in states):
            continue
        if key not in drawn:
            with suppress(LeddError):  # the cap on layers
                options = LayerOptions("restored", layer.priority, gamma=layer.gamma, keep_lit=own)
                lights.set_pattern(layer.target, layer.pattern(), options)
        elif own:  # a light's colour outlasts the frames or the notification in its place
            lights.untimed[key] = (layer.pattern(), layer.gamma)
    renderer.picture.put_on_top(drawn.values())
    for key in untimed:
        lights.untimed[key] = lights.untimed.pop(key)
    for name, saved in state.targets.items():
        if name in names and saved.look:
            lights.states[name] = LightState(saved.look.pattern(), saved.color, saved.effects())
    lights.states |= states
