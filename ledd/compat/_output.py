"""A script's strip, as a target of the daemon."""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakSet

from ledd.base.errors import LeddError
from ledd.client import Client
from ledd.client.client import read_status
from ledd.client.restarts import despite_restart
from ledd.client.turns import Turns
from ledd.protocol.messages import DEFAULT_PRIORITY, pick_target

if TYPE_CHECKING:
    from ledd.protocol.status import Status

SPI_PINS = {0: 10, 1: 20}
"""The data pins of the buses that every Pi has."""


def reorder(data: bytes, old: str, new: str) -> bytes:
    """Return pixels with their channels in another order. A last pixel that is cut short is filled up."""
    if old == new and not len(data) % len(old):
        return data
    data += bytes(-len(data) % len(old))
    result = bytearray(len(data))
    for place, letter in enumerate(new):
        result[place :: len(new)] = data[old.index(letter) :: len(old)]
    return bytes(result)


def gpio_of(pin: Any) -> Any:
    """Return the number of a pin from `board`, or of one that `digitalio` has wrapped."""
    pin = getattr(pin, "_pin", pin)
    number = getattr(pin, "id", pin)
    return number[-1] if isinstance(number, tuple) else number  # on a Pi 5 the GPIO chip comes first


class Output:
    """Sends a script's frames to its target, and outlasts a restart of the daemon."""

    _open: ClassVar[WeakSet["Output"]] = WeakSet()

    def __init__(
        self, pin: object, target: str | None, *, device: str | None = None, invert: bool = False
    ) -> None:
        self._gpio = gpio_of(pin)
        device = device or next(
            (f"/dev/spidev{bus}.0" for bus, at in SPI_PINS.items() if at == self._gpio), None
        )
        self._chosen = target or os.environ.get(f"LEDD_TARGET_{self._gpio}")
        self._priority = int(os.environ.get("LEDD_PRIORITY") or DEFAULT_PRIORITY)
        self._in_script_order = bool(os.environ.get("LEDD_SCRIPT_ORDER"))
        self._client, self._turns, self._shows = Client(), Turns(), 0
        status = read_status(self._client)
        self._target = self._pick_target(status, device)
        self._count = status["targets"][self._target]["count"]
        strip = status["strips"][status["targets"][self._target].get("strips", [self._target])[0]]
        self._order: str = strip["order"]
        self._warned: set[str] = set()
        if invert and not strip.get("invert"):
            self._warn(
                "the script inverts its signal, but the config does not. If the level shifter inverts, "
                f"set invert = true for {self._target}."
            )
        self._open.add(self)

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            print(f"ledd: {message}", file=sys.stderr)

    def _pick_target(self, status: "Status", device: str | None) -> str:
        strips = status["strips"]
        on_device = (name for name, strip in strips.items() if strip["device"] == device)
        wanted = self._chosen or os.environ.get("LEDD_TARGET") or next(on_device, None)
        if wanted is None and (default := status.get("default_target")):
            # A script counts its LEDs along the wire, so it gets the strip under a matrix.
            about = status["targets"][default]
            wanted = about["strips"][0] if about["matrix"] and len(about["strips"]) == 1 else default
        if wanted is None and len(strips) > 1:
            names = ", ".join(status["targets"])
            raise LeddError(
                "target_required",
                f"there are several strips. Before the script's name, give `ledd exec` --target NAME or "
                f"--pin {self._gpio}=NAME, with one of: {names}.",
            )
        target = pick_target(wanted, strips, status["targets"])
        for other in list(self._open):
            if other._target == target and other._gpio != self._gpio and not (self._chosen and other._chosen):
                raise LeddError(
                    "target_required",
                    f"pins {other._gpio} and {self._gpio} would both draw on {target}. Give each its own "
                    f"strip or zone, with `ledd exec --pin {other._gpio}=NAME --pin {self._gpio}=NAME`.",
                )
        return target

    def show(self, render: Callable[[], bytes], order: str, gamma: float | None = None) -> None:
        """Show RGB or RGBW levels. `order` is the one in which the script's library would send them."""
        colors = "rgbw"[: len(order)]
        if self._in_script_order:
            self.show_wire(lambda: reorder(render(), colors, order), gamma)
        else:
            self._turns.take(partial(self._show, render, colors, gamma))

    def show_wire(self, render: Callable[[], bytes], gamma: float | None = None) -> None:
        """Show levels that are in the order of the strip's wire."""
        order = self._order
        if order != "w" and sorted(order) not in (list("bgr"), list("bgrw")):
            self._warn(f"{self._target} has the order {order}, but the script's bytes are read as grb.")
            order = "grb"
        colors = "rgbw" if len(order) == 4 else "rgb"

        def levels() -> bytes:
            if order == "w":  # each byte is an LED, which shows its pixel's brightest channel
                return bytes(level for level in render() for _ in colors)
            return reorder(render(), order, colors)

        self._turns.take(partial(self._show, levels, colors, gamma))

    def _show(self, render: Callable[[], bytes], colors: str, gamma: float | None) -> None:
        self._shows = mine = self._shows + 1
        self._send(render(), colors, gamma)
        if self._shows != mine:  # a signal handler has drawn, and the older frame may have followed its own
            self._send(render(), colors, gamma)

    def _send(self, data: bytes, colors: str, gamma: float | None) -> None:
        """Wait until the frame has left the wire, so that a loop keeps the strip's pace."""
        if (count := len(data) // len(colors)) > self._count:
            sizes = f"the script has {count} pixels and {self._target} has {self._count}"
            self._warn(f"{sizes}; the rest are not shown.")
        data = data[: self._count * len(colors)]

        def send(client: Client) -> None:
            client.frame(
                data, self._target, format=colors, gamma=gamma, priority=self._priority, source="script"
            )

        if data:
            self._client = despite_restart(self._client, None, send)

    def close(self) -> None:
        self._open.discard(self)
        self._client.close()
