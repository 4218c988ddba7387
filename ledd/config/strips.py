"""One strip's settings, and all that follows from them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ledd.config.host_facts import HostFacts
from ledd.config.schema import SIM, StripConfig, bus_number
from ledd.host.advice import NO_DMA, no_dma_fix, slow_bus
from ledd.protocol.status import PlanStatus, StripFacts
from ledd.wire.boards import DEFAULT_BUFSIZ, ENABLE_SPI0, MHZ, WORST_SLOWDOWN, Board, SpiPort, bufsiz_for
from ledd.wire.chips import Chip
from ledd.wire.current import CurrentModel
from ledd.wire.gain import PWM_RATES_HZ, setup_write
from ledd.wire.plan import Plan
from ledd.wire.words import WordFormat

USUAL_WHITE_KELVIN = 4000
USUAL_WARM_AND_COOL_KELVIN = (2700, 6500)
# Even a USB port gives this much.
STARTER_MA = 500
STARTER_LIT_MA = 200
DITHER_STEPS = 4
# A dithered LED must repeat 50 times a second. A tenth of that time is left for the pauses between writes.
DITHER_CYCLE_S = 0.9 / 50


@dataclass(frozen=True)
class StripSetup:
    """One strip's settings, with the plan and the limits that follow from its chip and this host."""

    name: str
    config: StripConfig
    chip: Chip
    """With the strip's own currents and gamma. The plan's copy has the strip's own reset time too."""
    plan: Plan
    words: WordFormat
    limit_bytes: int
    dma: bool
    host: HostFacts
    notes: tuple[str, ...] = ()

    @property
    def count(self) -> int:
        return self.config.count

    @property
    def board(self) -> Board:
        return self.host.board

    @property
    def order(self) -> str:
        """The order of the first section."""
        return self.words.sections[0].order

    @property
    def frame_bytes(self) -> int:
        return self.plan.frame_bytes(self.words.size)

    @cached_property
    def frame_s(self) -> float:
        return self.plan.wire_s(self.frame_bytes) + self.plan.pause_s

    @cached_property
    def refresh_s(self) -> float:
        """How often the picture is sent again; 0 for never."""
        return min(filter(None, (self.config.refresh_s, self.chip.longest_refresh_s)), default=0)

    @cached_property
    def gain_setup(self) -> bytes | None:
        """The write that sets the chips' gain and PWM rate, if the config asks for one."""
        config = self.config
        if config.gain is None and config.pwm_hz is None:
            return None
        red, green, blue = config.gain or (0, 0, 0)
        return setup_write(
            self.plan, self.count + config.skip, (red, green, blue), config.pwm_hz or PWM_RATES_HZ[0]
        )

    @property
    def longest_write(self) -> int:
        """The size in bytes that spidev's `bufsiz` must allow."""
        frame_bytes = min(self.frame_bytes, DEFAULT_BUFSIZ) if self.plan.chip.may_pause else self.frame_bytes
        return max(frame_bytes, len(self.gain_setup or b""))

    def sized(self, advice: str) -> str:
        """Return advice on `bufsiz` with the size that this strip needs."""
        return advice.replace("SIZE", str(bufsiz_for(self.longest_write)))

    def white_kelvins(self, order: str) -> tuple[int, ...]:
        """Return the temperatures of the white LEDs of a section with this order, the warmest first."""
        given = self.config.white_kelvin or ()
        if "c" in order:
            return given if len(given) == 2 else USUAL_WARM_AND_COOL_KELVIN
        return (given[:1] or (USUAL_WHITE_KELVIN,)) if "w" in order else ()

    @cached_property
    def dither_steps(self) -> int:
        """The number of frames over which dithering averages; 1 is no dithering."""
        wanted = (DITHER_STEPS, 2) if self.config.dither and self.words.bits == 8 else ()
        return next((steps for steps in wanted if steps * self.frame_s <= DITHER_CYCLE_S), 1)

    @cached_property
    def ceiling(self) -> float:
        """`max_brightness`, rounded down to a level that the wire has."""
        return math.floor(self.config.max_brightness * self.words.full + 1e-6) / self.words.full

    @property
    def needs_dma(self) -> bool:
        """Whether a pause inside a frame does harm, as it does to any chip that latches on one."""
        return bool(self.chip.reset_us)

    @cached_property
    def slowdown(self) -> float:
        """How many times slower than planned the clock can become; 1 where it cannot, or does no harm."""
        if self.config.device == SIM or self.chip.clock_hz:
            return 1
        clock = self.host.core_clock
        if clock is None and not self.board.parents_hz:
            return WORST_SLOWDOWN
        set_hz = [clock.top_mhz * MHZ, clock.idle_mhz * MHZ] if clock else []
        idle_hz = min(filter(None, [self.board.idle_hz, *set_hz]), default=None)
        return max([*self.plan.parents_hz, *set_hz]) / idle_hz if idle_hz else 1

    @cached_property
    def may_hold(self) -> bool:
        """Whether a slow clock makes ledd hold this strip dark."""
        return self.slowdown > 1 and not self.config.allow_out_of_spec

    @cached_property
    def unpinned(self) -> str | None:
        """Why this strip is held dark from the start, with the fix; None if it is not."""
        return self.host.unpinned if self.may_hold else None

    def explain_slow_bus(self, stretch: float) -> tuple[str, str]:
        """Return the cause and the fix, for writes that take `stretch` times their planned time."""
        pinned = self.host.core_clock is not None and not self.host.core_clock.fault
        return slow_bus(self.board, bus_number(self.config.device), stretch, pinned)

    @property
    def dma_problem(self) -> str | None:
        return None if self.dma else f"{NO_DMA} {no_dma_fix(self.board, bus_number(self.config.device))}"

    @property
    def port(self) -> SpiPort | None:
        bus = bus_number(self.config.device)
        return None if bus is None else self.board.ports.get(bus)

    @property
    def enable_line(self) -> str:
        return self.port.enable if self.port else ENABLE_SPI0

    @property
    def most_channels(self) -> int:
        return self.plan.most_channels(self.limit_bytes)

    @cached_property
    def current(self) -> CurrentModel:
        return CurrentModel(self.chip, self.words, self.config.gain or ())

    @property
    def power_on_ma(self) -> float:
        """What it draws before its first frame."""
        if self.chip.at_power_on == "dark":
            return self.current.idle_ma
        words, is_white = self.words, self.chip.at_power_on == "white"
        channels = words.size * 8 // words.bits
        lit = channels if is_white and not self.chip.dies_in_series else channels / len(self.chip.order)
        return self.current.idle_ma + lit * self.chip.channel_ma

    def power_on_notes(self) -> Iterator[str]:
        chip, max_ma = self.chip, self.config.max_ma
        if max_ma is not None and self.power_on_ma > max(max_ma, self.current.idle_ma):
            yield (
                f"{chip.name} chips are {chip.at_power_on} from power-on until their first frame. The strip "
                f"then draws about {self.power_on_ma:,.0f} mA, whatever max_ma says. Use a supply that can "
                "give that."
            )

    @property
    def starter_ma(self) -> int:
        """The limit for a supply of which nothing is known. A long strip draws more even when it is dark."""
        return max(STARTER_MA, math.ceil(self.current.idle_ma) + STARTER_LIT_MA)

    @property
    def limit_advice(self) -> str | None:
        """What to tell the user while the limit acts, if it is still the starting limit."""
        if self.config.max_ma not in (STARTER_MA, self.starter_ma):
            return None
        return (
            f"the starting limit of {self.config.max_ma:,.0f} mA is dimming it. "
            "If your supply can give more, run `ledd setup`, or raise max_ma."
        )

    def summary(self) -> str:
        plan = self.plan
        code = f"{plan.zero}/{plan.one} at {plan.spi_hz:,} Hz, margin {plan.margin_ns:.0f} ns"
        code = f"clocked at {plan.spi_hz:,} Hz" if self.chip.clock_hz else code
        fps = 1 / self.frame_s
        return f"{self.count:,} x {self.chip.name} on {self.config.device}, {code}, up to {fps:.0f} frames/s"

    def report(self) -> StripFacts:
        plan: PlanStatus = {
            **self.plan.report(),
            "frame_bytes": self.frame_bytes,
            "max_fps": round(1 / self.frame_s, 1),
            "max_channels": self.most_channels,
        }
        return {
            "chip": self.chip.name,
            "count": self.count,
            "order": self.order,
            "device": self.config.device,
            "data_pin": self.port.data_pin if self.port else None,
            "clock_pin": self.port.clock_pin if self.port and self.chip.clock_hz else None,
            "skip": self.config.skip,
            "invert": self.config.invert,
            "sections": [{"count": count, "order": order} for count, order in self.words.sections],
            "bits": self.words.bits,
            "colors": self.config.colors,
            "screen_white": list(self.config.screen_white),
            "dimming": self.config.dimming,
            "max_brightness": self.config.max_brightness,
            "max_ma": self.config.max_ma,
            "full_white_ma": round(self.current.full_white_ma, 1),
            "plan": plan,
        }
