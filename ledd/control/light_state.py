"""What a light is set to. Scenes and the state file store these values whole, so each field has its range."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pydantic import StrictBool, StrictInt

from ledd.effects.pattern import EffectName, Pattern
from ledd.picture.dimmers import Dimmer
from ledd.picture.layer import LayerOptions
from ledd.values.fields import AnyColor, Colors, Gamma, Share

BLACK = Pattern((0, 0, 0, 0))
WHITE = (255, 255, 255, 0)
WHITE_LED = (0, 0, 0, 255)


@dataclass(frozen=True)
class Look:
    """A colour or an effect, with all that its layer needs."""

    pattern: Pattern
    gamma: Gamma | None = None
    brightness: Share | None = None
    """Takes the place of the light's own."""
    keep_lit: StrictBool = True
    """Whether a colour keeps one level of light however far it is dimmed. A `fill` is exact instead."""
    colors: Colors | None = None

    def __post_init__(self) -> None:
        if not (self.pattern.color or self.pattern.effect):
            raise ValueError("needs a colour or an effect")

    @classmethod
    def of(cls, pattern: Pattern, options: LayerOptions) -> "Look":
        return cls(pattern, options.gamma, options.brightness, options.keep_lit, options.colors)

    def options(self, source: str, priority: int, fade_s: float | None = None) -> LayerOptions:
        return LayerOptions(
            source, priority, None, fade_s, self.gamma, self.brightness, self.keep_lit, self.colors
        )


DARK = Look(BLACK)


@dataclass(frozen=True)
class Toggled:
    """What a toggle needs to put a light back as it was."""

    on: StrictBool | None = None
    above: tuple[str, ...] = ()
    """The lights that must be drawn above it again when it comes back."""


@dataclass(frozen=True)
class LightState:
    """All that one light is set to."""

    on: StrictBool | None = None
    """Whether its layer has its look or black. With None it has no layer, and what lies beneath shows."""
    drawn: StrictInt = 0
    """Rises each time that its layer is drawn or released. Where lights overlap, the highest shows."""
    look: Look | None = None
    """Its own last look, which it keeps while it is off or follows another light."""
    follows: StrictBool = False
    """Whether it takes its look from a light around it, instead of using its own."""
    color: AnyColor | None = None
    """The colour that it returns to when its effect is turned off."""
    effects: Mapping[EffectName, Pattern] = field(default_factory=dict)
    """Each effect's last speed, palette and intensity. Home Assistant's scenes name the effect alone."""
    dimmer: Dimmer | None = None
    """None for the config's brightness."""
    share: StrictBool = False
    """Whether a zone's brightness was asked for as a share of its strip's. For a strip it means nothing."""
    toggled: Toggled | None = None
    """Set while a toggle that turned it off is the last thing that was done to its LEDs."""

    @property
    def shown(self) -> Look:
        """The look to draw on its layer: its own while it is on, and otherwise black."""
        return self.look if self.on and self.look else DARK

    def remembering(self, pattern: Pattern) -> "LightState":
        """Note the colour and the effect's settings of a pattern that the light shows."""
        settings = {pattern.effect: replace(pattern, color=None)} if pattern.effect else {}
        return replace(self, color=pattern.color or self.color, effects={**self.effects, **settings})


UNSET = LightState()
States = Mapping[str, LightState]
