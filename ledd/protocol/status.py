"""The keys of the status, which docs/protocol.md explains.

A `...Facts` type is the share of a `...Status` that one part of the daemon knows by itself.
"""

from typing import Literal, TypedDict

Health = Literal["ok", "degraded", "held", "failed"]
RelayState = Literal["on", "off", "failed"]


class PlanFacts(TypedDict):
    spi_hz: int
    real_hz: list[int]
    spi_bits: int
    zero: str
    one: str
    margin_ns: float | None
    clocked: bool
    in_spec: bool
    reset_us: float
    gap_bytes: int


class PlanStatus(PlanFacts):
    frame_bytes: int
    max_fps: float
    max_channels: int


class SectionStatus(TypedDict):
    count: int
    order: str


class FramesStatus(TypedDict):
    shown: int
    superseded: int
    failed: int


class SimStatus(TypedDict):
    violations: int
    last_violation: str | None


class StripFacts(TypedDict):
    chip: str
    count: int
    order: str
    device: str
    data_pin: str | None
    clock_pin: str | None
    skip: int
    invert: bool
    sections: list[SectionStatus]
    bits: int
    colors: str
    screen_white: list[float]
    dimming: str
    max_brightness: float
    max_ma: float | None
    full_white_ma: float
    plan: PlanStatus


class BusFacts(TypedDict, total=False):
    sim: SimStatus


class StripStatus(StripFacts, BusFacts):
    health: Health
    problem: str | None
    fps: float
    estimate_ma: float
    limited: bool
    advice: str | None
    frames: FramesStatus


class LookStatus(TypedDict):
    color: list[int] | None
    effect: str | None
    speed: float
    palette: str | None
    intensity: float
    kelvin: int | None


class LayerFacts(TypedDict):
    target: str
    priority: int
    source: str
    look: LookStatus | None
    timeout: float | None


class LayerStatus(LayerFacts):
    visible: bool


class LightStatus(TypedDict):
    on: bool
    lit: bool
    color: list[int]
    kelvin: int | None
    effect: str | None
    effect_color: list[int] | None
    speed: float
    palette: str | None
    intensity: float
    brightness: float
    share: float | None
    frames: bool
    off_after: float | None


class MatrixStatus(TypedDict):
    width: int
    height: int


class ZoneFacts(TypedDict):
    count: int
    matrix: MatrixStatus | None


class TargetFacts(ZoneFacts):
    format: str
    strips: list[str]
    hidden: bool
    shown_as: str | None
    holder: LayerFacts | None
    layers: list[LayerStatus]


class TargetStatus(TargetFacts):
    brightness: float
    stream: str | None
    light: LightStatus


class SupplyFacts(TypedDict):
    targets: list[str]
    max_ma: float | None
    idle_ma: float
    gpio: int | None


class SupplyLoadFacts(SupplyFacts):
    estimate_ma: float


class SupplyStatus(SupplyLoadFacts):
    relay: RelayState | None


class AddressingFacts(TypedDict, total=False):
    universes: list[int]
    channels_per_universe: int
    channel: int


class InputFacts(AddressingFacts):
    protocol: str
    listen: str
    target: str
    pixels: int
    format: str
    channels: int
    start_offset: int
    priority: int


class SenderStatus(TypedDict):
    address: str
    idle_s: float


class InputStatus(InputFacts):
    senders: list[SenderStatus]
    advice: str | None
    packets: int
    frames: int
    drops: dict[str, int]


class WebStatus(TypedDict):
    url: str
    token_file: str | None
    connections: int


class MqttStatus(TypedDict):
    broker: str
    connected: bool
    problem: str | None


class WledStatus(TypedDict):
    listen: str
    mac: str
    problem: str | None
    connections: int
    segments: list[str]
    presets: dict[str, str]
    ignored: dict[str, int]
    advice: str | None


class DaemonFacts(TypedDict):
    config: str
    reload_error: str | None
    state_error: str | None
    under_voltage: bool | None
    inputs: list[InputStatus]
    web: WebStatus | None
    wled: WledStatus | None
    mqtt: MqttStatus | None


class Status(DaemonFacts):
    protocol: int
    version: str
    board: str
    default_target: str | None
    effects: list[str]
    palettes: list[str]
    scenes: list[str]
    scene: str | None
    playlists: list[str]
    playlist: str | None
    supplies: dict[str, SupplyStatus]
    strips: dict[str, StripStatus]
    targets: dict[str, TargetStatus]
