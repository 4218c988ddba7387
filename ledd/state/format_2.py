"""Formats 1 and 2 of the state file, and their conversion to format 3. No I/O.

Format 1 is a subset of format 2, which adds scenes, `absolute`, each effect's settings, temperatures
and a null `look`.
"""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import Field, StrictBool

from ledd.control.light_state import BLACK, UNSET, LightState, Look
from ledd.effects.pattern import USUAL_INTENSITY, EffectName, Pattern
from ledd.picture.dimmers import Dimmer
from ledd.protocol.messages import DEFAULT_PRIORITY
from ledd.values.fields import AnyColor, Gamma, Priority, Share, Speed
from ledd.values.validation import Model, whole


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

    def look(self) -> Look:
        return Look(self.pattern(), self.gamma, keep_lit=self.priority == DEFAULT_PRIORITY)


class SavedDimmer(Model):
    brightness: Share
    absolute: StrictBool = False

    def state(self) -> LightState:
        # These formats cannot tell a share that was asked for from one that a zone was left with.
        share = not self.absolute and self.brightness != 1
        return LightState(dimmer=Dimmer(self.brightness, self.absolute), share=share)


class SavedTarget(SavedDimmer):
    configured_brightness: Share
    look: SavedPattern | None
    """None for a light that has never been set."""
    color: AnyColor
    speeds: dict[EffectName, Speed] = Field(default_factory=dict)
    palettes: dict[EffectName, str | None] = Field(default_factory=dict)
    intensities: dict[EffectName, Share] = Field(default_factory=dict)

    def state(self) -> LightState:
        if not self.look or self.look.pattern() == BLACK:
            return super().state()
        effects = {
            name: Pattern(
                None, name, speed, self.palettes.get(name), self.intensities.get(name, USUAL_INTENSITY)
            )
            for name, speed in self.speeds.items()
        }
        return replace(super().state(), look=Look(self.look.pattern()), color=self.color, effects=effects)


def _with_layers(states: dict[str, LightState], layers: list[SavedLayer]) -> dict[str, LightState]:
    """Give each light the layer that it had, the oldest first."""
    for drawn, layer in enumerate(layers, 1):
        state, on = states.get(layer.target, UNSET), layer.pattern() != BLACK
        states[layer.target] = replace(state, on=on, drawn=drawn, look=layer.look() if on else state.look)
    return states


class SavedScene(Model):
    layers: list[SavedLayer]
    targets: dict[str, SavedDimmer]

    def states(self) -> dict[str, LightState]:
        return _with_layers({name: saved.state() for name, saved in self.targets.items()}, self.layers)


class State2(Model):
    """The whole file."""

    version: Annotated[int, whole(1, 2)]
    layers: list[SavedLayer]
    targets: dict[str, SavedTarget]
    scenes: dict[str, SavedScene] = Field(default_factory=dict)

    def migrated(self) -> dict[str, Any]:
        """Return the fields of format 3."""
        own = [layer for layer in self.layers if layer.priority == DEFAULT_PRIORITY]
        states = _with_layers({name: saved.state() for name, saved in self.targets.items()}, own)
        configured = {name: saved.configured_brightness for name, saved in self.targets.items()}
        return {
            "lights": {
                name: {"state": state, "configured_brightness": configured.get(name)}
                for name, state in states.items()
            },
            "layers": [
                {"target": layer.target, "priority": layer.priority, "look": layer.look()}
                for layer in self.layers
                if layer.priority != DEFAULT_PRIORITY
            ],
            "scenes": {name: scene.states() for name, scene in self.scenes.items()},
        }
