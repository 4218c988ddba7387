"""The double buffer: the event loop fills one frame while the writer thread sends the other."""

import threading
from dataclasses import dataclass

from ledd.base.pixels import Drive
from ledd.config.strips import StripSetup
from ledd.wire.encoder import Buffer, Encoder


@dataclass(slots=True)
class Frame:
    """One encoded picture, with the settings under which it is to be sent."""

    serial: int
    strip: StripSetup
    encoder: Encoder
    pixels: Drive
    buffer: Buffer


class DoubleBuffer:
    """Two frames under one lock.

    Only the event loop calls `put`, which touches only the back frame, and `clear`. Only the writer thread
    calls `swap`, between two writes, and it reads only the front frame. So no frame is torn, and none queues.
    """

    def __init__(self) -> None:
        self.pending = False
        """Whether the back frame is newer than the front one."""
        self.swaps = 0
        self._lock = threading.Lock()
        self.front: Frame | None = None
        self._back: Frame | None = None

    def put(self, serial: int, strip: StripSetup, encoder: Encoder, pixels: Drive) -> bool:
        """Encode the next frame. Return whether it replaced one that was still waiting."""
        with self._lock:
            back = self._back
            buffer = back.buffer if back and back.encoder is encoder else encoder.new_buffer()
            encoder.encode(pixels, buffer)
            self._back = Frame(serial, strip, encoder, pixels, buffer)
            replaced, self.pending = self.pending, True
            return replaced

    def clear(self) -> None:
        """Drop both frames. A write that is under way keeps its own reference to its buffer."""
        with self._lock:
            self.front, self._back, self.pending = None, None, False

    def swap(self) -> Frame | None:
        """Return the newest frame, which stays untouched until the next swap; None if there is no new one."""
        with self._lock:
            if not self.pending:
                return None
            self.front, self._back, self.pending = self._back, self.front, False
            self.swaps += 1
            return self.front
