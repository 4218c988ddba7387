"""The state file's content, to and from the running lights. No I/O."""

from collections.abc import Collection
from contextlib import suppress
from typing import Annotated

from ledd.control.lights import Choice, Lights
from ledd.errors import LeddError
from ledd.fields import AnyColor, EffectName, Gamma, Priority, Share, Speed
from ledd.picture.effects import Look
from ledd.picture.layer import Pen
from ledd.stage import ON_START, Stage
from ledd.validation import Model, whole

FORMAT_VERSION = 1


class SavedLook(Model):
    color: AnyColor | None
    effect: EffectName | None
    speed: Speed

    def look(self) -> Look:
        return Look(self.color or (None if self.effect else (0, 0, 0, 0)), self.effect, self.speed)


class SavedLayer(SavedLook):
    target: str
    priority: Priority
    gamma: Gamma | None


class SavedTarget(Model):
    brightness: Share
    configured_brightness: Share
    """If the config has another by the next start, that one wins."""
    look: SavedLook
    color: AnyColor


class State(Model):
    version: Annotated[int, whole(1, FORMAT_VERSION)]
    layers: list[SavedLayer]
    targets: dict[str, SavedTarget]


def kept_targets(stage: Stage) -> list[str]:
    """A zone is kept if all of its strips are."""
    strips = stage.setup.strips
    return [
        name for name, t in stage.picture.targets.items() if all(strips[s].config.restore for s in t.parts)
    ]


def capture(stage: Stage, lights: Lights) -> State:
    kept, dimmers = kept_targets(stage), stage.picture.dimmers
    choices = {name: lights.choices.get(name, Choice()) for name in kept}
    layers = [
        {"target": name, "priority": priority, "gamma": gamma, **look.report()}
        for (name, priority), (look, gamma) in lights.lasting.items()
        if name in kept
    ]
    targets = {
        name: {
            "brightness": dimmers.levels[name],
            "configured_brightness": dimmers.configured[name],
            "look": choice.look.report(),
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


def restore(state: State, names: Collection[str], stage: Stage, lights: Lights) -> None:
    """Bring these targets' saved state back. What has been drawn or dimmed since the start stays."""
    dimmers = stage.picture.dimmers
    drawn = {name for (name, _), layer in stage.picture.layers.items() if layer.pen != ON_START}
    unused = set(names) - drawn - lights.choices.keys()
    for layer in state.layers:
        if layer.target in unused:
            with suppress(LeddError):  # the cap on layers
                lights.wear(layer.target, layer.look(), Pen("restored", layer.priority, gamma=layer.gamma))
    for name, saved in state.targets.items():
        if name in unused:
            lights.choices[name] = Choice(saved.look.look(), saved.color)
        if name in names and saved.configured_brightness == dimmers.configured[name] == dimmers.levels[name]:
            stage.dim(name, saved.brightness)
