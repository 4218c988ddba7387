"""Network inputs: their keys, and what follows from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo

from ledd.config.address import Address, Network, parse_address, parse_network
from ledd.protocol.messages import FORMATS
from ledd.protocol.status import AddressingFacts, InputFacts
from ledd.values.fields import MAX_SECONDS, Colors, Gamma, Priority, Share
from ledd.values.validation import Model, choice, seconds, whole

PORTS = {"ddp": 4048, "sacn": 5568, "artnet": 6454, "opc": 7890, "wled": 21324, "udpraw": 19446}
UNIVERSES = {"sacn": range(1, 64000), "artnet": range(32768)}
MAX_UNIVERSES = 255
DEFAULT_TIMEOUT_S = 2.5
# Art-Net repeats a still picture only every 4 s, and an OPC script draws once and ends.
_TIMEOUTS_S = {"artnet": 10, "opc": None}
_ONLY_FOR = {
    "universe": tuple(UNIVERSES),
    "channels_per_universe": tuple(UNIVERSES),
    "channel": ("opc",),
    "format": ("ddp", "sacn", "artnet", "opc", "udpraw"),
}


def _listen(value: Any, info: ValidationInfo) -> Address:
    return parse_address(value, Address("0.0.0.0", PORTS[info.data.get("protocol", "ddp")]))


class InputConfig(Model):
    """The keys of one [[inputs]] table."""

    protocol: Annotated[str, choice("protocol", PORTS)] = Field(description=f"one of {', '.join(PORTS)}")
    listen: Annotated[Address, PlainValidator(_listen)] | None = None
    target: str | None = None
    universe: Annotated[int, whole(0, 63999)] | None = None
    channels_per_universe: Annotated[int, whole(1, 512)] | None = None
    channel: Annotated[int, whole(1, 255)] = 1
    start_offset: Annotated[int, whole(0, 2**32 - 1)] = 0
    format: Annotated[str, choice("format", FORMATS)] | None = None
    colors: Colors | None = None
    gamma: Gamma | None = None
    brightness: Share | None = None
    # Above the commands' 100, so that a show covers a colour and gives it back when it ends.
    priority: Priority = 150
    timeout_s: Annotated[float, seconds(0, MAX_SECONDS)] | None = None
    allow: tuple[Annotated[Network, PlainValidator(parse_network)], ...] | None = None


@dataclass(frozen=True)
class InputSetup:
    """One network input, fitted to its target."""

    config: InputConfig
    target: str
    count: int
    first_pixel: int | None = None
    """For an input that comes with [wled], where its target starts in WLED's row of pixels. Else None."""

    @property
    def comes_with_wled(self) -> bool:
        return self.first_pixel is not None

    def start_offset(self, channels: int) -> int:
        return self.config.start_offset + (self.first_pixel or 0) * channels

    @property
    def listen(self) -> Address:
        return self.config.listen or Address("0.0.0.0", PORTS[self.config.protocol])

    @property
    def channels(self) -> int:
        """The number of channels in a pixel."""
        return FORMATS[self.config.format or "rgb"]

    @property
    def timeout_s(self) -> float | None:
        """How long the picture stays after its last frame; None for ever."""
        if self.config.timeout_s is None:
            return _TIMEOUTS_S.get(self.config.protocol, DEFAULT_TIMEOUT_S)
        return self.config.timeout_s or None

    @cached_property
    def first_universe(self) -> int:
        return UNIVERSES[self.config.protocol].start if self.config.universe is None else self.config.universe

    @cached_property
    def universe_size(self) -> int:
        """The channels that are used of each universe: by default, as many whole pixels as fit in 512."""
        return self.config.channels_per_universe or 512 // self.channels * self.channels

    @cached_property
    def universes(self) -> range:
        """The universes that reach the target."""
        if self.config.protocol not in UNIVERSES:
            return range(0)
        start, size = self.config.start_offset, self.universe_size
        last = start + self.count * self.channels - 1
        return range(self.first_universe + start // size, self.first_universe + last // size + 1)

    def mistakes(self) -> Iterator[str]:
        """Yield the input's mistakes, each starting with its config key."""
        protocol = self.config.protocol
        for key, protocols in _ONLY_FOR.items():
            if key in self.config.model_fields_set and protocol not in protocols:
                yield f"{key}: {protocol} has no use for it. Remove it."
        if self.config.allow == ():
            yield "allow: an empty list would let nobody in. List networks, or remove it to allow all."
        if allowed := UNIVERSES.get(protocol):
            if self.first_universe not in allowed or self.universes[-1] not in allowed:
                yield (
                    f"universe: {self.target} would take {self.first_universe} to {self.universes[-1]}, "
                    f"but {protocol} has {allowed[0]} to {allowed[-1]}."
                )
            elif len(self.universes) > MAX_UNIVERSES:
                yield f"channels_per_universe: that makes over {MAX_UNIVERSES} universes. Raise it."

    def notes(self) -> Iterator[str]:
        if self.config.protocol == "sacn" and not (self.listen.is_any or self.listen.is_loopback):
            yield (
                f"listen: on {self.listen.host}, multicast sACN is not heard. Have the sender use unicast, "
                "or remove listen and limit the senders with allow."
            )

    def report(self) -> InputFacts:
        config = self.config
        addressing: AddressingFacts = {}
        if self.universes:
            addressing = {"universes": list(self.universes), "channels_per_universe": self.universe_size}
        if config.protocol == "opc":
            addressing["channel"] = config.channel
        return {
            "protocol": config.protocol,
            "listen": str(self.listen),
            "target": self.target,
            "pixels": self.count,
            "format": config.format or "rgb",
            "channels": self.count * self.channels,
            "start_offset": self.start_offset(self.channels),
            "priority": config.priority,
            **addressing,
        }
