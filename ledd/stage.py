"""Joins the picture to the strips. Every source goes through here, and none of them knows about SPI."""

import asyncio
import logging
from collections.abc import Callable, Collection

from ledd.config.setup import Setup
from ledd.outlet import Done, Outlet
from ledd.output.open import open_bus
from ledd.pixels import Pixels, black
from ledd.protocol import pick_target

log = logging.getLogger(__name__)

CLOSE_TIMEOUT_S = 3


class Stage:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.on_shown: set[Callable[[str], None]] = set()
        buses = {name: open_bus(strip) for name, strip in setup.strips.items()}
        self.outlets = {name: Outlet(setup.strips[name], bus, self._shown) for name, bus in buses.items()}
        self._pixels = {name: black(strip.count) for name, strip in setup.strips.items()}
        self._dirty: set[str] = set()
        self._closed = False
        self._changed(self.outlets, None)

    def target(self, name: str | None) -> str:
        return pick_target(name, self.outlets, self.outlets)

    def paint(self, name: str, pixels: Pixels, offset: int, done: Done | None) -> None:
        part = self._pixels[name][offset : offset + len(pixels)]
        part[:] = 0
        part[:, : pixels.shape[1]] = pixels
        self._changed([name], done)

    def _changed(self, strips: Collection[str], done: Done | None) -> None:
        if not self._dirty:
            asyncio.get_running_loop().call_soon(self._flush)
        for name in strips:
            self._dirty.add(name)
            self.outlets[name].expect(done)

    def _flush(self) -> None:
        while self._dirty and not self._closed:
            name = self._dirty.pop()
            self.outlets[name].send(self._pixels[name].copy())

    def _shown(self, strip: str) -> None:
        for listener in list(self.on_shown):
            listener(strip)

    def close(self) -> None:
        """Send the last frames and wait for them."""
        self._flush()
        self._closed = True
        for outlet in self.outlets.values():
            outlet.close()
        for name, outlet in self.outlets.items():
            if not outlet.writer.join(CLOSE_TIMEOUT_S):
                log.error("%s: a write is stuck, so the strip may stay lit", name)
