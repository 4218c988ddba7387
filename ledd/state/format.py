"""The state file's content, to and from the running lights. No I/O."""

from collections.abc import Collection
from contextlib import suppress
from typing import Annotated

from ledd.base.errors import LeddError
from ledd.control.lights import Choice, Lights
from ledd.control.renderer import ON_START, Renderer
from ledd.effects.pattern import EffectName, Pattern
from ledd.picture.layer import LayerOptions
from ledd.values.fields import AnyColor, Gamma, Priority, Share, Speed
from ledd.values.validation import Model, whole

FORMAT_VERSION = 1


class SavedPattern(Model):
    color: AnyColor | None
    effect: EffectName | None
    speed: Speed

    def pattern(self) -> Pattern:
        return Pattern(self.color or (None if self.effect else (0, 0, 0, 0)), self.effect, self.speed)


class SavedLayer(SavedPattern):
    target: str
    priority: Priority
    gamma: Gamma | None


class SavedTarget(Model):
    brightness: Share
    configured_brightness: Share
    """If the config has another by the next start, that one wins."""
    look: SavedPattern
    color: AnyColor


class State(Model):
    """The whole state file."""

    version: Annotated[int, whole(1, FORMAT_VERSION)]
    layers: list[SavedLayer]
    targets: dict[str, SavedTarget]


def kept_targets(renderer: Renderer) -> list[str]:
    """Return the targets that are saved: strips with `restore`, and zones that lie wholly on such."""
    strips = renderer.setup.strips
    return [
        name
        for name, t in renderer.picture.targets.items()
        if all(strips[s].config.restore for s in t.segments)
    ]


def capture(renderer: Renderer, lights: Lights) -> State:
    kept, dimmers = kept_targets(renderer), renderer.picture.dimmers
    choices = {name: lights.choices.get(name, Choice()) for name in kept}
    layers = [
        {"target": name, "priority": priority, "gamma": gamma, **pattern.report()}
        for (name, priority), (pattern, gamma) in lights.untimed.items()
        if name in kept
    ]
    targets = {
        name: {
            "brightness": dimmers.levels[name],
            "configured_brightness": dimmers.configured[name],
            "look": choice.pattern.report(),
            "color": choice.color,
        }
        for name, choice in choices.items()
    }
    return State.model_validate({"version": FORMAT_VERSION, "layers": layers, "targets": targets})


def merge(old: State | None, new: State) -> State:
    """Return `new`, with what `old` holds of other targets. Another config may have saved those."""
    if old is None:
        return new
    others = [layer for layer in old.layers if layer.target not in new.targets]
    return new.model_copy(update={"layers": others + new.layers, "targets": old.targets | new.targets})


def restore(state: State, names: Collection[str], renderer: Renderer, lights: Lights) -> None:
    """Bring these targets' saved state back. What has been drawn or dimmed since the start stays."""
    dimmers = renderer.picture.dimmers
    drawn = {name for (name, _), layer in renderer.picture.layers.items() if layer.options != ON_START}
    unused = set(names) - drawn - lights.choices.keys()
    for layer in state.layers:
        if layer.target in unused:
            with suppress(LeddError):  # the cap on layers
                lights.set_pattern(
                    layer.target, layer.pattern(), LayerOptions("restored", layer.priority, gamma=layer.gamma)
                )
    for name, saved in state.targets.items():
        if name in unused:
            lights.choices[name] = Choice(saved.look.pattern(), saved.color)
        if name in names and saved.configured_brightness == dimmers.configured[name] == dimmers.levels[name]:
            renderer.dim(name, saved.brightness)
