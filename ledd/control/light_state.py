"""What a light is set to, and how a request changes that. No I/O."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ledd.control.requests import NO_EFFECT, Light
from ledd.effects.builtin import EFFECTS
from ledd.effects.pattern import Pattern
from ledd.values.colors import Color

BLACK = Pattern((0, 0, 0, 0))
WHITE = (255, 255, 255, 0)
# These have colours of their own, so they do not take the light's when they start.
_OWN_COLORS = ("rainbow", "fire")


@dataclass(frozen=True)
class LightState:
    """What a light shows while it is on."""

    pattern: Pattern = Pattern(WHITE)  # noqa: RUF009 (it is frozen)
    color: Color = WHITE
    """The colour that it returns to when its effect is turned off."""
    speeds: Mapping[str, float] = field(default_factory=dict)
    """The speed at which it last ran each effect. Home Assistant's scenes name the effect alone."""

    def showing(self, pattern: Pattern) -> "LightState":
        speeds = {**self.speeds, pattern.effect: pattern.speed} if pattern.effect else self.speeds
        return LightState(pattern, pattern.color or self.color, speeds)

    def merged(self, request: Light) -> Pattern:
        """Return the pattern after a request. What the request leaves out stays as it is."""
        pattern, effect, color = self.pattern, request.effect, request.color
        # A colour that is chosen during a rainbow is meant to replace it, not to tint it.
        if effect == NO_EFFECT or (not effect and color and pattern.effect in (None, "rainbow")):
            return Pattern(color or self.color)
        if effect and effect != pattern.effect:
            pattern = Pattern(
                None if effect in _OWN_COLORS else self.color, effect, self.speeds.get(effect, 1)
            )
        if not pattern.effect:
            return pattern
        if color:  # Home Assistant sends an effect's own colour back when it restores a scene
            own = effect and color == EFFECTS[pattern.effect][1]
            pattern = replace(pattern, color=None if own else color)
        return replace(pattern, speed=request.speed or pattern.speed)
