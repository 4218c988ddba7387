"""The connections that play a file or a text, and so give way when someone sets a light."""

from collections.abc import Callable
from dataclasses import dataclass

from ledd.base.errors import LeddError
from ledd.control.force_off import LayerKey
from ledd.control.renderer import Renderer
from ledd.protocol.messages import DEFAULT_PRIORITY


@dataclass
class _Playback:
    key: LayerKey
    ended: bool = False


class Playbacks:
    """Each such connection's layer, and whether it has been ended."""

    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._playbacks: dict[object, _Playback] = {}

    def start(self, caller: object, key: LayerKey) -> None:
        """Note that a connection plays on this layer, in place of any other that does so there."""
        self.check(caller)
        if caller in self._playbacks and self._playbacks[caller].key == key:
            return
        self.leave(caller)
        layout = self._renderer.layout
        self.end(lambda name, priority: priority == key[1] and layout.overlap(name, key[0]))
        self._renderer.end_stream(key)
        self._playbacks[caller] = _Playback(key)

    def check(self, caller: object) -> None:
        """Raise LeddError if this connection's playback has been ended."""
        if self._playbacks and (playback := self._playbacks.get(caller)) and playback.ended:
            raise LeddError(
                "ended", f"Playing on {playback.key[0]} has ended, because a light there has been set."
            )

    def playing(self) -> set[LayerKey]:
        return {playback.key for playback in self._playbacks.values() if not playback.ended}

    def end(self, affected: Callable[[str, int], bool], fade_s: float | None = None) -> set[str]:
        """End the playbacks whose target and priority are `affected`, and return the strips that change."""
        strips: set[str] = set()
        for playback in self._playbacks.values():
            if not playback.ended and self._exists(playback) and affected(*playback.key):
                playback.ended = True
                strips.update(self._give_back(playback.key, fade_s or 0))
        return strips

    def leave(self, caller: object) -> None:
        playback = self._playbacks.pop(caller, None)
        if playback and not playback.ended and self._exists(playback):
            self._give_back(playback.key, 0)

    def _exists(self, playback: _Playback) -> bool:
        return playback.key[0] in self._renderer.layout.targets

    def _give_back(self, key: LayerKey, fade_s: float) -> list[str]:
        """End a playback's stream. Above the lights' priority its layer goes; else its last frame stays."""
        self._renderer.end_stream(key)
        above = key[1] > DEFAULT_PRIORITY and self._renderer.has_frames(key)
        return self._renderer.release(*key, fade_s) if above else []
