"""The state file's content, to and from the running lights. No I/O."""

from contextlib import suppress
from typing import Annotated

from ledd.control.lights import Choice, Lights
from ledd.errors import LeddError
from ledd.fields import AnyColor, EffectName, Gamma, Priority, Share, Speed
from ledd.picture.effects import Look
from ledd.picture.layer import Pen
from ledd.stage import Stage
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


def capture(stage: Stage, lights: Lights) -> dict[str, object]:
    kept, dimmers = kept_targets(stage), stage.picture.dimmers
    choices = {name: lights.choices.get(name, Choice()) for name in kept}
    return {
        "version": FORMAT_VERSION,
        "layers": [
            {"target": name, "priority": priority, "gamma": gamma, **look.report()}
            for (name, priority), (look, gamma) in lights.lasting.items()
            if name in kept
        ],
        "targets": {
            name: {
                "brightness": dimmers.levels[name],
                "configured_brightness": dimmers.configured[name],
                "look": choice.look.report(),
                "color": list(choice.color),
            }
            for name, choice in choices.items()
        },
    }


def restore(state: State, stage: Stage, lights: Lights) -> None:
    kept = kept_targets(stage)
    for layer in state.layers:
        if layer.target in kept:
            with suppress(LeddError):  # the cap on layers
                lights.wear(layer.target, layer.look(), Pen("restored", layer.priority, gamma=layer.gamma))
    for name, saved in state.targets.items():
        if name in kept:
            lights.choices[name] = Choice(saved.look.look(), saved.color)
            if saved.configured_brightness == stage.picture.dimmers.configured[name]:
                stage.dim(name, saved.brightness)
