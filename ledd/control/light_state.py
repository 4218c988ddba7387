"""What a light is set to, and how a request changes that. No I/O."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ledd.control.requests import NO_EFFECT, Light
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import NO_PALETTE
from ledd.effects.pattern import Pattern
from ledd.values.colors import Color

BLACK = Pattern((0, 0, 0, 0))
WHITE = (255, 255, 255, 0)
# These are nothing but their colours, so a colour that is chosen during one is meant to replace it.
_REPLACED_BY_A_COLOR = (None, "rainbow", "gradient", "colorloop")


@dataclass(frozen=True)
class LightState:
    """What a light shows while it is on."""

    pattern: Pattern = Pattern(WHITE)  # noqa: RUF009 (it is frozen)
    color: Color = WHITE
    """The colour that it returns to when its effect is turned off."""
    effects: Mapping[str, Pattern] = field(default_factory=dict)
    """Each effect's last speed, palette and intensity. Home Assistant's scenes name the effect alone."""

    def showing(self, pattern: Pattern) -> "LightState":
        effects = (
            {**self.effects, pattern.effect: replace(pattern, color=None)} if pattern.effect else self.effects
        )
        return LightState(pattern, pattern.color or self.color, effects)

    def merged(self, request: Light) -> Pattern:
        """Return the pattern after a request. What the request leaves out stays as it is."""
        pattern, effect, color = self.pattern, request.effect, request.color
        if effect == NO_EFFECT or (not effect and color and pattern.effect in _REPLACED_BY_A_COLOR):
            return Pattern(color or self.color)
        if not (effect or pattern.effect) and request.palette not in (None, NO_PALETTE):
            effect = "gradient"  # the plainest way to show a palette
        if effect and effect != pattern.effect:
            pattern = self._started(effect)
        if not pattern.effect:
            return pattern
        # Home Assistant sends an effect's own colour back when it restores a scene.
        if color and effect and color == EFFECTS[pattern.effect].color:
            pattern = replace(pattern, color=None)
        elif color:
            pattern = replace(pattern, color=color, palette=None)
        if request.palette:
            pattern = replace(
                pattern, color=None, palette=None if request.palette == NO_PALETTE else request.palette
            )
        intensity = pattern.intensity if request.intensity is None else request.intensity
        return replace(pattern, speed=request.speed or pattern.speed, intensity=intensity)

    def _started(self, effect: str) -> Pattern:
        last = self.effects.get(effect, Pattern(None, effect))
        return last if last.palette or EFFECTS[effect].has_own_colors else replace(last, color=self.color)
