"""Fit one strip's settings to its chip and to this host."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ledd.config.schema import SIM, StripConfig, bus_number
from ledd.host.advice import NO_DMA, no_dma_fix, slow_bus
from ledd.host.core_clock import CoreClock
from ledd.wire.boards import ENABLE_SPI0, MAX_TRANSFER_BYTES, MHZ, WORST_SLOWDOWN, Board, SpiPort
from ledd.wire.chips import Chip
from ledd.wire.plan import Plan
from ledd.wire.solver import solve

USUAL_WHITE_KELVIN = 4000
DITHER_STEPS = 4
# A dithered LED must repeat 50 times a second. A tenth of that time is left for the pauses between writes.
_DITHER_CYCLE_S = 0.9 / 50
# A max_ma that allows this much for each of these chips has been accepted, so it must stay valid.
_ACCEPTED_IDLE_MA = {"ws2815": 1, "ws2815b": 1}


def _dither_steps(frame_s: float) -> int:
    return next((steps for steps in (DITHER_STEPS, 2) if steps * frame_s <= _DITHER_CYCLE_S), 1)


@dataclass(frozen=True)
class HostFacts:
    """What the config must be fitted to: the board, its buses and its boot files."""

    board: Board
    bufsiz: int | None = None
    """spidev's live limit; None where the module is not loaded."""
    bufsiz_fix: str = "Add spidev.bufsiz=65536 to /boot/firmware/cmdline.txt and reboot."
    buses_without_dma: frozenset[int] = frozenset()
    core_clock: CoreClock | None = None
    """None where the boot files cannot be read, or the SPI clock does not follow the core clock."""
    booted_unpinned: bool = False
    """Whether the core clock is known to be unpinned in this boot, whatever the boot files say now."""

    @property
    def unpinned(self) -> str | None:
        """Why the core clock is known to fall at idle, with the fix; None if that is not known."""
        clock = self.core_clock
        if clock and clock.fault and clock.certain:
            lines = " and ".join(clock.fix_lines)
            return f"{clock.fault} Run `sudo ledd doctor --fix`, or add {lines} to config.txt, and reboot."
        if self.booted_unpinned:
            return (
                "the core clock was not pinned when this Pi started. Reboot, so that config.txt takes effect."
            )
        return None


@dataclass(frozen=True)
class StripSetup:
    """One strip's settings, with the plan and the limits that follow from its chip and this host."""

    name: str
    config: StripConfig
    chip: Chip
    """As its datasheet has it. The plan's copy has the strip's own reset time."""
    plan: Plan
    order: str
    limit_bytes: int
    dma: bool
    host: HostFacts
    notes: tuple[str, ...]

    @property
    def count(self) -> int:
        return self.config.count

    @property
    def board(self) -> Board:
        return self.host.board

    @property
    def channels(self) -> int:
        return len(self.order)

    @property
    def frame_bytes(self) -> int:
        return self.plan.frame_bytes(self.count * self.channels)

    @cached_property
    def frame_s(self) -> float:
        return self.plan.wire_s(self.frame_bytes)

    @property
    def white_kelvin(self) -> int | None:
        """The temperature of the white LED, or None if there is none."""
        return (self.config.white_kelvin or USUAL_WHITE_KELVIN) if "w" in self.order else None

    @cached_property
    def dither_steps(self) -> int:
        """The number of frames over which dithering averages; 1 is no dithering."""
        return _dither_steps(self.frame_s) if self.config.dither else 1

    @cached_property
    def slowdown(self) -> float:
        """How many times slower than planned the bus's clock can become; 1 where it cannot fall."""
        if self.config.device == SIM:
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

    def draw_ma(self, level_sum: float) -> float:
        """Return the current of a frame whose 8-bit levels add up to `level_sum`."""
        return self.count * self.chip.idle_ma + level_sum * self.chip.channel_ma / 255

    @cached_property
    def level_budget(self) -> int | None:
        """The most that a frame's levels may add up to."""
        max_ma = self.config.max_ma
        if max_ma is None:
            return None
        return max(0, math.floor((max_ma - self.draw_ma(0)) * 255 / self.chip.channel_ma))

    def summary(self) -> str:
        plan = self.plan
        return (
            f"{self.count:,} x {self.chip.name} on {self.config.device}, {plan.zero}/{plan.one} at "
            f"{plan.spi_hz:,} Hz, margin {plan.margin_ns:.0f} ns, up to {1 / self.frame_s:.0f} frames/s"
        )

    def report(self) -> dict[str, Any]:
        frame = {
            "frame_bytes": self.frame_bytes,
            "max_fps": round(1 / self.frame_s, 1),
            "max_channels": self.most_channels,
        }
        return {
            "chip": self.chip.name,
            "count": self.count,
            "order": self.order,
            "device": self.config.device,
            "data_pin": self.port and self.port.data_pin,
            "max_ma": self.config.max_ma,
            "full_white_ma": round(self.draw_ma(255 * self.count * self.channels), 1),
            "plan": self.plan.report() | frame,
        }


def plan_strip(name: str, config: StripConfig, chip: Chip, host: HostFacts) -> StripSetup:
    """Fit a strip to the host. Raise ValueError if it cannot be driven in spec and in one write."""
    notes = [chip.warning] if chip.warning else []
    timed = replace(chip, reset_us=config.reset_us or chip.reset_us)
    if timed.reset_us < chip.reset_us:
        problem = f"reset_us is {timed.reset_us:g}, but {chip.name} needs {chip.reset_us:g} or more"
        notes.append(_out_of_spec(problem, "Raise it", config))
    parents = (config.parent_hz,) if config.parent_hz else host.board.parents_hz
    if not parents and config.device != SIM:
        notes.append(
            "unknown board: the clock is assumed to be exactly as requested. Set parent_hz if known."
        )

    plan = solve(timed, parents, config.optimize, config.spi_bits, config.spi_hz)
    if not plan.in_spec:
        forced = " and ".join(key for key in ("spi_bits", "spi_hz") if getattr(config, key))
        fix = f"Remove {forced}" if forced else "No 3-bit or 4-bit plan fits: check the chip's windows"
        notes.append(_out_of_spec(_miss(plan), fix, config))

    order = config.order or chip.order
    needed = config.count * len(order)
    limit = min(MAX_TRANSFER_BYTES, (config.device != SIM and host.bufsiz) or MAX_TRANSFER_BYTES)
    if plan.frame_bytes(needed) > limit:
        narrow = solve(timed, parents, config.optimize, config.spi_bits or 3, config.spi_hz)
        if not narrow.in_spec or narrow.frame_bytes(needed) > limit:
            densest = narrow if narrow.in_spec else plan
            raise ValueError(_too_long(densest, config.count, len(order), limit, host))
        notes.append(
            f"using 3 SPI bits per LED bit (margin {narrow.margin_ns:.0f} ns, not {plan.margin_ns:.0f}), "
            f"because with 4 the frame would not fit in {limit:,} bytes."
        )
        plan = narrow
    if plan.in_spec and not plan.suits_real_chips:
        notes.append(
            f"a 1 lasts {plan.shortest_one_ns:.0f} ns, and real {chip.name} chips were measured to need "
            f"{chip.t1h_measured_ns:g}. If the colours are unsteady, remove spi_hz and spi_bits."
        )
    if config.dither and (steps := _dither_steps(plan.wire_s(plan.frame_bytes(needed)))) < DITHER_STEPS:
        most = plan.most_channels(int(min(plan.clocks_hz) / 8 * _DITHER_CYCLE_S / DITHER_STEPS)) // len(order)
        instead = f"uses {steps}" if steps > 1 else "is not dithered"
        notes.append(
            f"dither will flicker with {DITHER_STEPS} steps on over {most} LEDs, so this strip {instead}. "
            "To get them all, divide it among buses."
        )
    if config.max_ma is not None and config.max_ma < (dark_ma := config.count * chip.idle_ma):
        notes.append(f"the strip stays dark: it draws {dark_ma:g} mA even so. Raise max_ma above that.")
    dma = bus_number(config.device) not in host.buses_without_dma
    strip = StripSetup(name, config, chip, plan, order, limit, dma, host, ())
    if strip.dma_problem:
        notes.append(f"degraded: {strip.dma_problem}")
    if strip.unpinned:
        notes.append(f"held dark, because {strip.unpinned}")
    elif host.unpinned and strip.slowdown > 1:
        notes.append(f"allowed to turn white, beyond max_ma: {host.unpinned}")
    return replace(strip, notes=tuple(notes))


def color_mistakes(config: StripConfig, chip: Chip) -> Iterator[str]:
    """Yield the mistakes in the strip's colour settings, each starting with its config key."""
    least_ma = config.count * min(chip.idle_ma, _ACCEPTED_IDLE_MA.get(chip.name, math.inf))
    if config.max_ma is not None and config.max_ma < least_ma:
        dark_ma = config.count * chip.idle_ma
        yield f"max_ma: must be {dark_ma:g} or more, which {config.count} LEDs draw when they are dark."
    for key, given in (("white", config.white == "extract"), ("white_kelvin", config.white_kelvin)):
        if given and "w" not in (config.order or chip.order):
            yield f'{key}: the strip has no white LED. Remove it, or give an order with w, such as "grbw".'


def _miss(plan: Plan) -> str:
    time = plan.tightest
    return (
        f"with {plan.zero}/{plan.one} at {plan.spi_hz:,} Hz, {time.name} is {time.ns:.0f} ns, "
        f"which is not inside {plan.chip.name}'s window of {time.window} ns"
    )


def _out_of_spec(problem: str, fix: str, config: StripConfig) -> str:
    if not config.allow_out_of_spec:
        raise ValueError(f"{problem}. {fix}, or set allow_out_of_spec = true.")
    return f"out of spec, as allowed: {problem}."


def _too_long(plan: Plan, count: int, channels: int, limit: int, host: HostFacts) -> str:
    size = plan.frame_bytes(count * channels)
    need = f"{count:,} LEDs need {size:,} bytes"
    if size > MAX_TRANSFER_BYTES:
        most = plan.most_channels(MAX_TRANSFER_BYTES) // channels
        return (
            f"{need}, but one SPI transfer holds {MAX_TRANSFER_BYTES:,} ({most:,} LEDs). "
            "Divide them among several buses."
        )
    return (
        f"{need}, but spidev allows {limit:,} ({plan.most_channels(limit) // channels:,} LEDs). "
        f"{host.bufsiz_fix}"
    )
