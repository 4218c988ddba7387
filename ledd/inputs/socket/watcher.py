"""Send one client what its targets show. A slow reader misses frames, but always gets the last."""

import asyncio
import time
from dataclasses import dataclass

from ledd.base.errors import LeddError
from ledd.control.renderer import Renderer
from ledd.control.requests import reply_to
from ledd.inputs.socket.stream import Stream
from ledd.protocol.messages import encode


@dataclass
class _Watch:
    interval_s: float
    colors: str
    next_at: float = 0
    behind: bool = True


class Watcher:
    """Sends one client the frames of the targets that it watches."""

    def __init__(self, renderer: Renderer, stream: Stream) -> None:
        self._renderer = renderer
        self._stream = stream
        self._watches: dict[str, _Watch] = {}
        self._timer: asyncio.Handle | None = None

    def add(self, target: str, fps: float, colors: str) -> None:
        self._watches[target] = _Watch(1 / fps, colors)
        self._renderer.on_shown.add(self._shown)
        self._later(0)  # so that the reply goes first

    def _shown(self, strip: str) -> None:
        for name, watch in self._watches.items():
            target = self._renderer.picture.targets.get(name)
            watch.behind |= target is not None and strip in target.segments
        self.catch_up()

    def catch_up(self) -> None:
        """Send what is due. Call it when the client can take more."""
        now = time.monotonic()
        for name in self._watches.keys() - self._renderer.picture.targets.keys():
            del self._watches[name]
            self._send(encode(reply_to({}, LeddError("unknown_target", f"a reload removed {name}."))))
        # The longest-waiting target first, so that a slow reader sees them all.
        for name, watch in sorted(self._watches.items(), key=lambda item: item[1].next_at):
            if not watch.behind:
                continue
            if self._stream.get_write_buffer_size():
                return
            if watch.next_at > now:
                self._later(watch.next_at - now)
                return
            watch.behind, watch.next_at = False, now + watch.interval_s
            self._send(self._message(name))

    def _send(self, data: bytes) -> None:
        if not self._stream.is_closing():
            self._stream.write(data)

    def _message(self, name: str) -> bytes:
        colors = self._watches[name].colors
        form = "rgb" if colors == "screen" else self._renderer.picture.targets[name].format
        data = self._renderer.shown(name, colors)[:, : len(form)].tobytes()
        header = {"op": "frame", "target": name, "format": form, "size": len(data)}
        return encode(header, data)

    def _later(self, delay_s: float) -> None:
        if self._timer:
            self._timer.cancel()
        # The loop's timers count whole milliseconds, and an early one would spin.
        self._timer = asyncio.get_running_loop().call_later(delay_s + 0.001, self.catch_up)

    def close(self) -> None:
        self._watches.clear()
        if self._timer:
            self._timer.cancel()
            self._timer = None
        self._renderer.on_shown.discard(self._shown)
