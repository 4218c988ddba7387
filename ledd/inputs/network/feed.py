"""One [[inputs]] entry: the buffer that its packets fill, the layer that it shows on, and its counts."""

import ipaddress
import math
from collections import Counter
from typing import Protocol, TypeVar

import numpy as np

from ledd.base.pixels import Pixels, rows
from ledd.config.inputs import InputSetup
from ledd.inputs.network.interfaces import is_on_own_network
from ledd.picture.layer import LayerOptions
from ledd.protocol.status import InputStatus

K = TypeVar("K")
V = TypeVar("V")
MAX_SENDERS = 16
NEARLY_DARK = 0.25


class Drop(Exception):
    """A packet is not used. The reason is counted; the advice, if any, is logged once."""

    def __init__(self, reason: str, advice: str | None = None, about: object = None) -> None:
        self.reason = reason
        self.advice = advice
        self.about = about


class Sink(Protocol):
    """What an input needs of the renderer."""

    def set_pixels(self, name: str, pixels: Pixels, offset: int, options: LayerOptions) -> object: ...
    def drew_last(self, name: str, options: LayerOptions) -> bool: ...
    def prolong(self, name: str, options: LayerOptions) -> None: ...
    def release(self, name: str, priority: int) -> object: ...


def remember(table: dict[K, V], key: K, value: V) -> None:
    """Keep a table of senders bounded: the one that was heard longest ago makes room."""
    table.pop(key, None)
    table[key] = value
    if len(table) > MAX_SENDERS:
        del table[next(iter(table))]


class Feed:
    """Gathers one input's packets into frames, and shows them on its layer."""

    def __init__(self, setup: InputSetup, sink: Sink) -> None:
        config = setup.config
        self.setup = setup
        self.options = LayerOptions(
            config.protocol,
            config.priority,
            setup.timeout_s,
            gamma=config.gamma,
            brightness=config.brightness,
            colors=config.colors,
        )
        self.gains: tuple[float, ...] | None = None
        self.packets = self.frames = 0
        self.drops: Counter[str] = Counter()
        self.advice: str | None = None
        self._sink = sink
        self._channels = setup.channels
        self._senders: dict[str, float] = {}
        self._verdicts: dict[str, bool] = {}
        self.forget()

    def forget(self) -> None:
        """Start from an empty picture, so that a small frame does not bring back the rest of an old one."""
        self._buffer = bytearray(self.setup.count * self._channels)
        self._first, self._end = self.setup.count, 0
        self._heard_at = math.inf
        self.unshown_from: str | None = None
        """The host whose data waits in the buffer."""

    @property
    def lapses_at(self) -> float:
        return self._heard_at + (self.options.timeout_s or math.inf)

    @property
    def has_picture(self) -> bool:
        return self._end > 0

    @property
    def is_black(self) -> bool:
        return self._buffer.count(0) == len(self._buffer)

    @property
    def _has_layer(self) -> bool:
        return self._sink.drew_last(self.setup.target, self.options)

    def allows(self, host: str) -> bool:
        if self.setup.config.allow is None:
            return not self.setup.comes_with_wled or is_on_own_network(host)
        if host not in self._verdicts:
            address = ipaddress.ip_address(host)
            remember(self._verdicts, host, any(address in network for network in self.setup.config.allow))
        return self._verdicts[host]

    def heard(self, host: str, now: float) -> None:
        """Note a packet that is about to be used."""
        self._count(host, now)
        if now >= self.lapses_at or (self.has_picture and not self.unshown_from and not self._has_layer):
            self.forget()
        self._heard_at = now

    def dropped(self, drop: Drop, host: str, now: float) -> None:
        self._count(host, now)
        self.drops[drop.reason] += 1
        self.advice = drop.advice or self.advice

    def _count(self, host: str, now: float) -> None:
        self.packets += 1
        remember(self._senders, host, now)

    def reaches(self, offset: int, size: int, channels: int) -> bool:
        start = offset - self.setup.start_offset(channels)
        return max(0, start) < min(start + size, self.setup.count * channels)

    def write(self, host: str, offset: int, data: bytes, channels: int) -> None:
        """Copy by the sender's byte offset, clipped to the target. The rest of the buffer stays."""
        if not self.reaches(offset, len(data), channels):
            return
        if channels != self._channels:
            converted = np.zeros((self.setup.count, channels), np.uint8)
            converted[:, :3] = rows(bytes(self._buffer), self._channels)[:, :3]
            self._buffer, self._channels = bytearray(converted.tobytes()), channels
        at = offset - self.setup.start_offset(channels)
        start, end = max(0, at), min(at + len(data), len(self._buffer))
        self._buffer[start:end] = data[start - at : end - at]
        self._first, self._end = min(self._first, start // channels), max(self._end, -(-end // channels))
        self.unshown_from = host

    def show(self) -> None:
        """Show what has been written, if anything has. Pixels that no packet has reached stay clear."""
        if self.unshown_from is None:
            return
        source, self.unshown_from = f"{self.setup.config.protocol} {self.unshown_from}", None
        if source != self.options.source:
            self.options = self.options._replace(source=source)
        pixels = rows(bytes(self._buffer), self._channels)[self._first : self._end]
        if self.gains:
            pixels = np.rint(pixels * np.array(self.gains[: self._channels])).astype(np.uint8)
        self._sink.set_pixels(self.setup.target, pixels, self._first, self.options)
        self.frames += 1

    def show_again(self, host: str) -> None:
        if self.has_picture:
            self.unshown_from = host

    def prolong(self) -> None:
        self._sink.prolong(self.setup.target, self.options)

    def release(self) -> None:
        """Remove the layer, unless someone else has drawn on it since."""
        self.forget()
        if self.frames and self._has_layer:
            self._sink.release(self.setup.target, self.options.priority)

    def _dim_advice(self, level: float | None) -> str | None:
        if not self.frames or self.options.brightness is not None or level is None or level > NEARLY_DARK:
            return None
        return (
            f"{self.setup.target} is dimmed to {level:.0%}, and so are these frames. To show them "
            "whatever the lamp is set to, give this input brightness = 1."
        )

    def report(self, now: float, dimmed_to: float | None = None) -> InputStatus:
        """`dimmed_to` is the target's brightness, if that has been set to less than the config gives it."""
        return {
            **self.setup.report(),
            "senders": [
                {"address": host, "idle_s": round(now - at, 1)} for host, at in self._senders.items()
            ],
            "advice": " ".join(filter(None, (self.advice, self._dim_advice(dimmed_to)))) or None,
            "packets": self.packets,
            "frames": self.frames,
            "drops": dict(self.drops),
        }
