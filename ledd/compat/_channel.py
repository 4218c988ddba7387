"""Stand-ins for the structures of `rpi_ws281x`'s C library."""

import sys
from array import array
from dataclasses import dataclass, field
from functools import lru_cache
from operator import index

from ledd.compat._output import Output

_SHIFTS = {24: "w", 16: "r", 8: "g", 0: "b"}
_ALL_BITS = 0xFFFFFFFF
_RGBW_BYTES = (2, 1, 0, 3) if sys.byteorder == "little" else (1, 2, 3, 0)


@lru_cache
def _table(brightness: int, gamma: tuple[int, ...]) -> bytes:
    """Return what each level becomes on the wire."""
    curve = gamma or range(256)
    return bytes(curve[level * (brightness + 1) >> 8] for level in range(256))


@lru_cache
def _order(strip_type: int) -> str:
    white, *shifts = (strip_type & _ALL_BITS).to_bytes(4)
    order = "".join(_SHIFTS.get(shift, "?") for shift in (*shifts, white)[: 4 if white else 3])
    return order if sorted(order) == sorted("rgbw"[: len(order)]) else "rgbw"[: len(order)]


class Channel:
    """One strip. Its colours are numbers, 0xWWRRGGBB."""

    def __init__(self) -> None:
        self.gpionum = self.invert = self.strip_type = self._brightness = 0
        self.gamma: list[int] | None = None
        self.target: str | None = None
        self.leds = array("I")
        self._output: Output | None = None
        self._opened = False

    @property
    def count(self) -> int:
        return len(self.leds)

    @count.setter
    def count(self, count: int) -> None:
        self.leds = (self.leds + array("I", [0] * count))[:count]

    @property
    def brightness(self) -> int:
        return self._brightness

    @brightness.setter
    def brightness(self, brightness: int) -> None:
        if not 0 <= index(brightness) <= 255:
            raise OverflowError(f"brightness must be from 0 to 255, not {brightness}")
        self._brightness = index(brightness)

    def get(self, led: int) -> int:
        """Return a colour. Past the end, the C library returns -1 as an unsigned number."""
        return _ALL_BITS if led >= self.count else self.leds[led] if led >= 0 else 0

    def set(self, led: int, color: int) -> int:
        """Set a colour. Scripts rely on an index past the end being ignored."""
        try:
            if index(led) >= 0:
                self.leds[led] = color
                return 0
        except (IndexError, OverflowError):  # the array checks both numbers, far quicker than Python can
            pass
        if not 0 <= index(color) <= _ALL_BITS:
            raise OverflowError(f"{color} is no colour. Each of its levels must be from 0 to 255")
        return -1

    def open(self) -> None:
        """Connect, if the channel is in use. Doing so again starts from black, as in the C library."""
        if self.count:
            self.close()
            self._output = Output(self.gpionum, self.target, invert=bool(self.invert))
            if self._opened:
                self.leds = array("I", [0] * self.count)
            self._opened = True

    def show(self) -> None:
        if self._output:
            self._output.show(self._levels, _order(self.strip_type), 1 if self.gamma else None)
        elif self.count:
            raise RuntimeError("call begin() or ws2811_init() before showing anything")

    def _levels(self) -> bytes:
        table, channels = _table(self._brightness, tuple(self.gamma or ())), len(_order(self.strip_type))
        packed = self.leds.tobytes().translate(table)
        data = bytearray(self.count * channels)
        for place, byte in enumerate(_RGBW_BYTES[:channels]):
            data[place::channels] = packed[byte::4]
        return bytes(data)

    def close(self) -> None:
        if self._output:
            self._output.close()
            self._output = None


@dataclass
class Controller:
    """The two channels. The frequency and the DMA channel are the daemon's business, and are ignored."""

    freq: int = 0
    dmanum: int = 0
    render_wait_time: int = 0
    channels: tuple[Channel, Channel] = field(default_factory=lambda: (Channel(), Channel()))
