"""The keys of the config file and the values that each may have."""

import math
import os
import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, ValidationError, model_validator

from ledd.base.errors import quote
from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import NO_PALETTE
from ledd.effects.pattern import USUAL_INTENSITY, EffectName, PaletteName, Pattern
from ledd.values.colors import Color, parse_color
from ledd.values.fields import AnyColor, Gamma, Share, Speed
from ledd.values.temperature import kelvin_of
from ledd.values.validation import LENIENT, Model, choice, explain, number, seconds, whole
from ledd.wire.boards import BOARDS
from ledd.wire.gain import PWM_RATES_HZ
from ledd.wire.words import check_order

FORMAT_VERSION = 1
SIM = "sim"
MAX_LEDS = 100_000
MAX_PULSE_NS = 10_000
MAX_PALETTE_COLORS = 256
USUAL_SCREEN_WHITE = (1.0, 0.7, 0.4)
STRIP_COLORS = ("raw", "screen")
DIMMINGS = ("linear", "even")


def _order(value: Any) -> str:
    order = str(value).strip().lower()
    if not check_order(order):
        raise ValueError(
            'must have r, g and b once each, and w for a white LED, as in "grb" or "grbw", '
            f"not {quote(value)}. It may also have c for a cool white and x for an unused channel"
        )
    return order


def _window(value: Any) -> tuple[float, float]:
    try:
        low, high = (float(edge) for edge in value)
    except (TypeError, ValueError, OverflowError):
        low = high = math.nan
    if not isinstance(value, list) or not 0 <= low < high or low > MAX_PULSE_NS:
        raise ValueError(
            f"must be [least, most] in ns, such as [220, 380] or [1250, inf], "
            f"with the least from 0 to {MAX_PULSE_NS:,}, not {quote(value)}"
        )
    return low, high


def _depth(bits: int) -> int:
    if bits % 8:
        raise ValueError(f"must be 8 or 16, not {bits}")
    return bits


def _path(value: str) -> str:
    if not value.strip() or not value.isprintable():
        raise ValueError(f"must be a path, not {quote(value)}")
    return value.strip()


def _file(value: str) -> str:
    return os.path.expanduser(value)  # noqa: PTH111 (pathlib raises for an unknown user)


def _state_file(value: str) -> str:
    if _file(value).startswith("~"):
        raise ValueError(f"{quote(value)} names no user's home folder. Give the whole path")
    return value


def _device(value: str) -> str:
    if value.lower() == SIM:
        return SIM
    if not value.startswith("/"):
        raise ValueError(f'must be "sim" or a path such as "/dev/spidev0.0", not {quote(value)}')
    return value


def _version(value: int) -> int:
    if value > FORMAT_VERSION:
        raise ValueError(f"this ledd reads format {FORMAT_VERSION}, not {value}. Upgrade ledd")
    return value


def bus_number(device: str) -> int | None:
    match = re.fullmatch(r".*/spidev([0-9]+)\.[0-9]+", device)
    return int(match[1]) if match else None


Order = Annotated[str, PlainValidator(_order)]
WindowNs = Annotated[tuple[float, float], PlainValidator(_window)]
ResetUs = Annotated[float, number(1, 10_000)]
PathText = Annotated[str, AfterValidator(_path)]
FilePath = Annotated[PathText, AfterValidator(_file)]
MaxMa = Annotated[float, number(1, 10_000_000, units={"ma": 1, "a": 1000})]
ChannelMa = Annotated[float, number(0.1, 5000)]
IdleMa = Annotated[float, number(0, 1000)]
SpiHz = Annotated[int, whole(100_000, 50_000_000)]
Count = Annotated[int, whole(1, MAX_LEDS)]
ChipGamma = Annotated[float, number(1, 3)]
SomeShare = Annotated[float, number(0.01, 1, units={"%": 0.01})]
_WINDOW = "the datasheet's [least, most] in ns"


class _AnyChip(Model):
    order: Order | None = None
    bits: Annotated[int, whole(8, 16), AfterValidator(_depth)] | None = None
    channel_ma: ChannelMa | None = None
    idle_ma: IdleMa | None = None
    dies_in_series: bool | None = None
    longest_refresh_s: Annotated[float, number(0.05, 86_400)] | None = None
    input_high_v: Annotated[float, number(0.5, 24)] | None = None
    gamma: ChipGamma | None = None
    least_level: Annotated[int, whole(1, 32)] | None = None
    leds_per_chip: Annotated[int, whole(1, 16)] | None = None
    at_power_on: Annotated[str, choice("state", ("dark", "blue", "white"))] | None = None
    source: str | None = None
    note: str | None = None
    warning: str | None = None


class ClockedChipConfig(_AnyChip):
    """The keys of a [chips.NAME] table that has `clock_hz`."""

    clock_hz: SpiHz
    max_clock_hz: SpiHz | None = None
    header: tuple[Annotated[int, whole(0xE0, 0xFF)]] | None = None
    reset_us: ResetUs | None = None


class ChipConfig(_AnyChip):
    """The keys of a [chips.NAME] table for a single-wire chip."""

    t0h_ns: WindowNs = Field(description=_WINDOW)
    t0l_ns: WindowNs = Field(description=_WINDOW)
    t1h_ns: WindowNs = Field(description=_WINDOW)
    t1l_ns: WindowNs = Field(description=_WINDOW)
    period_ns: WindowNs | None = None
    t1h_measured_ns: Annotated[float, number(1, MAX_PULSE_NS)] | None = None
    reset_us: ResetUs = Field(description="the datasheet's least reset time in microseconds")
    has_gain: bool | None = None

    @model_validator(mode="after")
    def _highs_differ(self) -> "ChipConfig":
        if not 50 <= self.t0h_ns[1] <= self.t1h_ns[0]:
            raise ValueError(
                "t0h_ns must end at 50 or more, and no later than t1h_ns starts. Both are in ns, not us"
            )
        return self


class _StartEffect(Model):
    effect: EffectName = Field(description="an effect's name; `ledd effects` lists them")
    color: AnyColor | None = None
    speed: Speed = 1
    palette: PaletteName | None = None
    intensity: Share = USUAL_INTENSITY


def _pattern(value: Any) -> Pattern:
    if isinstance(value, dict):
        try:
            start = _StartEffect.model_validate(value, context=LENIENT)
        except ValidationError as error:
            raise ValueError(" ".join(explain(error, _StartEffect))) from None
        palette = None if start.palette == NO_PALETTE else start.palette
        return Pattern(start.color, start.effect, start.speed, palette, start.intensity)
    if (name := str(value).strip().lower()) in EFFECTS:
        return Pattern(effect=name)
    try:
        return Pattern(parse_color(value))
    except ValueError as error:
        raise ValueError(f"takes an effect ({', '.join(EFFECTS)}) or a colour: {error}") from None


OnStart = Annotated[Pattern, PlainValidator(_pattern)]


def _kelvin(value: Any) -> int:
    kelvin = (
        kelvin_of(parse_color(f"{str(value).strip().rstrip('kK')}K")) if str(value)[:1].isdigit() else None
    )
    if kelvin is None:
        raise ValueError(f"must be a temperature in kelvin, such as 3000, not {quote(value)}")
    return kelvin


def _balance(gains: tuple[float, ...]) -> tuple[float, ...]:
    if len(gains) not in (3, 4):
        raise ValueError("must be 3 or 4 numbers from 0 to 1, such as [1, 0.8, 0.7]")
    return (*gains, 1.0)[:4]


def _three_levels(levels: tuple[float, ...]) -> tuple[float, ...]:
    if len(levels) != 3:
        raise ValueError("must be three numbers up to 1, for red, green and blue, such as [1, 0.7, 0.4]")
    return levels


ScreenWhite = Annotated[tuple[SomeShare, ...], AfterValidator(_three_levels)]


def _kelvins(value: Any) -> tuple[int, ...]:
    kelvins = tuple(sorted(map(_kelvin, value if isinstance(value, list) else [value])))
    if len(kelvins) not in (1, 2) or len(set(kelvins)) < len(kelvins):
        raise ValueError("must be one temperature, or a warm and a cool one, such as [2700, 6500]")
    return kelvins


def _gains(gains: tuple[int, ...]) -> tuple[int, ...]:
    if len(gains) != 3:
        raise ValueError("must be three numbers from 0 to 31, for red, green and blue")
    return gains


def _pwm_rate(hz: int) -> int:
    if hz not in PWM_RATES_HZ:
        raise ValueError(f"must be one of {', '.join(map(str, PWM_RATES_HZ))}, not {hz}")
    return hz


def _palette_colors(colors: tuple[Color, ...]) -> tuple[Color, ...]:
    if not 1 <= len(colors) <= MAX_PALETTE_COLORS:
        raise ValueError(f"must have from 1 to {MAX_PALETTE_COLORS} colours, not {len(colors)}")
    return colors


class PaletteConfig(Model):
    """The keys of a [palettes.NAME] table."""

    colors: Annotated[tuple[AnyColor, ...], AfterValidator(_palette_colors)] = Field(
        description='a list of colours, such as ["red", "#ff8800", "2700K"]'
    )


class SectionConfig(Model):
    """A run of LEDs of one kind."""

    count: Count = Field(description="the number of LEDs in this section")
    order: Order | None = None


class StripConfig(Model):
    """The keys of a [strips.NAME] table."""

    chip: str = Field(description='the part\'s name, such as "ws2812b"; `ledd chips` lists them')
    count: Count = Field(description="the number of LEDs")
    skip: Annotated[int, whole(0, MAX_LEDS)] = 0
    sections: tuple[SectionConfig, ...] = ()
    invert: bool = False
    device: Annotated[PathText, AfterValidator(_device)] = "/dev/spidev0.0"
    order: Order | None = None
    optimize: Annotated[str, choice("goal", ("margin", "speed"))] = "margin"
    spi_bits: Annotated[int, whole(3, 4)] | None = None
    spi_hz: SpiHz | None = None
    parent_hz: Annotated[int, whole(1_000_000, 4_000_000_000)] | None = None
    reset_us: ResetUs | None = None
    allow_out_of_spec: bool = False
    refresh_s: Annotated[float, seconds(0, 86_400)] = 1.0
    on_exit: Annotated[str, choice("action", ("off", "keep"))] = "off"
    max_ma: MaxMa | None = None
    channel_ma: ChannelMa | None = None
    idle_ma: IdleMa | None = None
    gain: Annotated[tuple[Annotated[int, whole(0, 31)], ...], AfterValidator(_gains)] | None = None
    pwm_hz: Annotated[int, whole(1, 100_000), AfterValidator(_pwm_rate)] | None = None
    brightness: Share = 1.0
    max_brightness: SomeShare = 1.0
    dimming: Annotated[str, choice("kind of dimming", DIMMINGS)] = "linear"
    colors: Annotated[str, choice("kind of colour", STRIP_COLORS)] = "raw"
    screen_white: ScreenWhite = USUAL_SCREEN_WHITE
    chip_gamma: ChipGamma | None = None
    gamma: Gamma = 1.0
    white_balance: Annotated[tuple[Share, ...], AfterValidator(_balance)] = (1.0, 1.0, 1.0, 1.0)
    white: Annotated[str, choice("mode", ("none", "extract"))] = "none"
    white_kelvin: Annotated[tuple[int, ...], PlainValidator(_kelvins)] | None = None
    hidden: bool = False
    dither: bool = False
    max_fps: Annotated[float, number(1, 1000)] = 60
    smooth_ms: Annotated[float, number(0, 10_000)] = 0
    on_start: OnStart | None = None
    short_frames: bool = False
    restore: bool = False

    @model_validator(mode="before")
    @classmethod
    def _count_from_sections(cls, table: Any) -> Any:
        if isinstance(table, dict) and "count" not in table and table.get("sections"):
            try:
                return table | {"count": sum(int(float(section["count"])) for section in table["sections"])}
            except (TypeError, ValueError, KeyError, OverflowError):
                return table | {"count": 1}  # the sections' own mistake is reported
        return table


class TopConfig(Model):
    """The top level. Each table is checked by itself, so that one mistake hides no other."""

    version: Annotated[int, whole(1, 1000), AfterValidator(_version)] = FORMAT_VERSION
    socket: FilePath | None = None
    state_file: Annotated[PathText, AfterValidator(_state_file)] | None = None
    default_target: str | None = None
    board: Annotated[str, choice("board", ("auto", *BOARDS))] = "auto"
    strips: dict[str, Any] = Field(default_factory=dict)
    chips: dict[str, Any] = Field(default_factory=dict)
    zones: dict[str, Any] = Field(default_factory=dict)
    palettes: dict[str, Any] = Field(default_factory=dict)
    supplies: dict[str, Any] = Field(default_factory=dict)
    playlists: dict[str, Any] = Field(default_factory=dict)
    inputs: list[Any] = Field(default_factory=list)
    web: dict[str, Any] | None = None
    wled: dict[str, Any] | None = None
    mqtt: dict[str, Any] | None = None
