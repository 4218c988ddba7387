"""The keys of a playlist."""

from collections.abc import Iterable, Iterator
from typing import Annotated

from pydantic import AfterValidator

from ledd.base.errors import quote
from ledd.base.names import is_name
from ledd.config.schema import OnStart
from ledd.values.fields import MAX_SECONDS
from ledd.values.validation import Model, seconds

MAX_STEPS = 256
# Two steps make one flash, and no more than three flashes a second are safe.
SHORTEST_STEP_S = 0.2


def _scene_name(name: str) -> str:
    if not is_name(name):
        raise ValueError(f"must be a scene's name, of 1 to 64 printable characters, not {quote(name)}")
    return name


class PlaylistConfig(Model):
    """The keys of a [playlists.NAME] table."""

    scenes: tuple[Annotated[str, AfterValidator(_scene_name)], ...] = ()
    effects: tuple[OnStart, ...] = ()
    target: str | None = None
    each: Annotated[float, seconds(SHORTEST_STEP_S, MAX_SECONDS)] = 60
    fade: Annotated[float, seconds(0, MAX_SECONDS)] | None = None
    shuffle: bool = False

    @property
    def steps(self) -> int:
        return len(self.scenes) + len(self.effects)

    def lights(self, strips: Iterable[str]) -> list[str]:
        """Return the lights that it sets: its target, or for scenes every strip."""
        return [self.target] if self.target else list(strips)

    def mistakes(self) -> Iterator[str]:
        if not self.steps:
            yield 'scenes: missing. Give scenes = ["evening", "night"], or effects = ["fire", "aurora"].'
        if self.scenes and self.effects:
            yield "effects: give scenes or effects, not both. To mix them, save each effect as a scene."
        if self.steps > MAX_STEPS:
            key = "scenes" if self.scenes else "effects"
            yield f"{key}: at most {MAX_STEPS} are allowed, not {self.steps}."
        if self.scenes and self.target is not None:
            yield "target: a scene sets all lights, so only a playlist of effects has one. Delete this key."
        if self.fade and self.fade > self.each:
            yield f"fade: {self.fade:g} s outlasts a step of {self.each:g} s. Shorten it, or raise `each`."
