"""Joins the picture to the strips. Every source goes through here, and none of them knows about SPI."""

import asyncio
from collections.abc import Callable, Collection

from ledd.config.setup import Setup
from ledd.outlet import Done, Outlet
from ledd.outlets import refit_outlets, wait_closed
from ledd.pixels import Pixels, black
from ledd.protocol import pick_target


class Stage:
    def __init__(self, setup: Setup) -> None:
        self.on_shown: set[Callable[[str], None]] = set()
        self.outlets: dict[str, Outlet] = {}
        self._pixels: dict[str, Pixels] = {}
        self._dirty: set[str] = set()
        self._closed = False
        self.configure(setup)

    def configure(self, setup: Setup) -> None:
        """If this raises LeddError, nothing has changed."""
        self._flush()
        self.outlets = refit_outlets(self.outlets, setup, self._shown)
        self.setup = setup
        old, self._pixels = self._pixels, {name: black(strip.count) for name, strip in setup.strips.items()}
        for name in old.keys() & self._pixels.keys():
            common = min(len(old[name]), len(self._pixels[name]))
            self._pixels[name][:common] = old[name][:common]
        self._changed(self.outlets, None)

    def override(self, strip: str, levels: bytes | None, done: Done | None = None) -> None:
        if strip in self.outlets:
            self.outlets[strip].override(levels)
            self._changed([strip], done)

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
        for name, outlet in self.outlets.items():
            outlet.close(
                self._pixels[name] if outlet.setup.config.on_exit == "keep" else black(outlet.setup.count)
            )
        wait_closed(self.outlets.values())
