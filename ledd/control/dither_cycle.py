"""The frames over which a picture is dithered. They repeat, so each is worked out once. No I/O."""

from dataclasses import dataclass, field

from ledd.picture.strip_picture import Composed, Rendered, StripPicture


@dataclass
class DitherCycle:
    """Caches one picture's frames. It is not for a strip on a supply, whose share can change each frame."""

    strip: StripPicture
    composed: Composed
    ends_at: float
    """When an effect or a fade needs a new picture."""
    _frames: dict[int, Rendered] = field(default_factory=dict)

    def frame(self, number: int) -> Rendered:
        step = number % self.strip.strip.dither_steps
        if step not in self._frames:
            self._frames[step] = self.strip.quantize(self.composed, {}, step)
        return self._frames[step]
