"""Keep a light dark although a stream or a notification is drawing on it."""

import time

from ledd.control.renderer import Renderer
from ledd.picture.layer import LayerOptions
from ledd.protocol.messages import DEFAULT_PRIORITY

# A script's layer has no timeout, so its stream counts as ended after this long without a frame.
STREAM_LAPSE_S = 2.5


class ForceOff:
    """Hides the layers that exist when a light is turned off by force, until they end or it is turned on."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._streams: dict[str, tuple[str, float]] = {}
        """For each target, the source and the time of the last frame at the lights' own priority."""
        self._silenced: set[str] = set()

    def hide(self, name: str, fade_s: float) -> None:
        picture = self._renderer.picture
        for layer in list(picture.layers.values()):
            if layer.options.priority > DEFAULT_PRIORITY and picture.layout.overlap(layer.target.name, name):
                self._renderer.hide(layer, layer.hidden_on | {name}, fade_s)
        self._silenced |= {name, *picture.layout.inside(name)} & self._streams.keys()

    def unhide(self, name: str, fade_s: float) -> None:
        picture = self._renderer.picture
        names = {name, *picture.layout.inside(name)}
        for layer in list(picture.layers.values()):
            if layer.hidden_on & names:
                self._renderer.hide(layer, layer.hidden_on - names, fade_s)
        self._silenced -= names

    def silences(self, name: str, options: LayerOptions) -> bool:
        """Note a frame, and return whether it must be dropped. It would replace the light's own black."""
        if options.priority != DEFAULT_PRIORITY:
            return False
        now = time.monotonic()
        if name in self._silenced:
            source, last_at = self._streams[name]
            if source != options.source or now > last_at + STREAM_LAPSE_S:
                self._silenced.remove(name)
        self._streams[name] = (options.source, now)
        return name in self._silenced
