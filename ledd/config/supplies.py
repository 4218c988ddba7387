"""Supplies: their keys, and which LEDs each one feeds."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ledd.base.errors import quote, suggest
from ledd.base.pixels import Index
from ledd.config.schema import SIM, MaxMa, PathText
from ledd.config.strips import StripSetup
from ledd.config.zones import Zone
from ledd.protocol.status import SupplyFacts
from ledd.values.validation import Model, number, seconds, whole

HEADER_GPIOS = range(28)
_RELAY_KEYS = ("gpio_chip", "active_low", "settle_ms", "off_after_s")


class SupplyConfig(Model):
    """The keys of a [supplies.NAME] table."""

    targets: list[str] = Field(description='the strips or zones that it feeds, such as ["desk"]')
    max_ma: MaxMa | None = None
    gpio: Annotated[int, whole(0, 1023)] | None = None
    gpio_chip: PathText | None = None
    active_low: bool = False
    settle_ms: Annotated[float, number(0, 5000)] = 200
    off_after_s: Annotated[float, seconds(0, 86_400)] = 30


@dataclass(frozen=True, eq=False)
class SupplySetup:
    """One supply, with the LEDs that it feeds on each strip."""

    name: str
    config: SupplyConfig
    leds: Mapping[str, Index]
    idle_ma: float
    line: tuple[str | None, int] | None
    """Its relay's GPIO chip and pin."""

    @classmethod
    def fit(
        cls, name: str, config: SupplyConfig, strips: Mapping[str, StripSetup], zones: Mapping[str, Zone]
    ) -> "SupplySetup":
        """Find its LEDs. `mistakes` says whether the result is sound."""
        counts = {strip: setup.count for strip, setup in strips.items()}
        fed = {strip: np.zeros(count, bool) for strip, count in counts.items()}
        for target in config.targets:
            if target in strips:
                fed[target][:] = True
            elif target in zones:
                for strip, pixels in zones[target].pixel_of_each_led(counts).items():
                    fed[strip] |= pixels >= 0
        leds = {strip: np.flatnonzero(mask) for strip, mask in fed.items() if mask.any()}
        # The chips that are skipped are taken to share the first LED's supply.
        idle_ma = sum(
            len(index) * strips[strip].current.led_idle_ma
            + (index[0] == 0) * strips[strip].current.skipped_ma
            for strip, index in leds.items()
        )
        simulated = all(strips[strip].config.device == SIM for strip in leds)
        gpio_chip = SIM if simulated else config.gpio_chip
        line = None if config.gpio is None else (gpio_chip, config.gpio)
        return cls(name, config, leds, float(idle_ma), line)

    @property
    def spare_ma(self) -> float:
        """What it can give beyond the dark current."""
        return math.inf if self.config.max_ma is None else self.config.max_ma - self.idle_ma

    def report(self) -> SupplyFacts:
        config = self.config
        return {
            "targets": config.targets,
            "max_ma": config.max_ma,
            "idle_ma": round(self.idle_ma, 1),
            "gpio": config.gpio,
        }

    def notes(self, strips: Mapping[str, StripSetup]) -> Iterator[str]:
        yield from self.power_on_notes(strips)
        for name in self.leds:
            if self.line and strips[name].config.invert:
                yield (
                    f"{name} has invert, so its data line rests high while the relay is off, and feeds the "
                    "first chip. Power the level shifter from the switched supply, or use one that does "
                    "not invert."
                )

    def power_on_notes(self, strips: Mapping[str, StripSetup]) -> Iterator[str]:
        lit = [strips[name] for name in self.leds if strips[name].chip.at_power_on != "dark"]
        drawn_ma = self.idle_ma + sum(
            (each.power_on_ma - each.current.idle_ma) * len(self.leds[each.name]) / each.count for each in lit
        )
        passes_own = lit and drawn_ma > (self.config.max_ma or math.inf)
        passes_a_strips = any(each.power_on_ma > (each.config.max_ma or math.inf) for each in lit)
        if passes_own or (self.line and passes_a_strips):
            when = "each time that the relay closes" if self.line else "at power-on"
            yield (
                f"the chips of {', '.join(each.name for each in lit)} light up by themselves {when}, until "
                f"their first frame. They then draw about {drawn_ma:,.0f} mA, whatever max_ma says. Use a "
                f"supply{' and a relay' if self.line else ''} that can give that."
            )

    def mistakes(
        self, strips: Mapping[str, StripSetup], zones: Mapping[str, Zone], others: Mapping[str, "SupplySetup"]
    ) -> Iterator[str]:
        """Yield the supply's mistakes, each starting with its config key."""
        config = self.config
        if not config.targets:
            yield 'targets: empty. Name the strips or zones that it feeds, such as ["desk"].'
        for at, target in enumerate(config.targets):
            if target not in strips and target not in zones:
                hint = suggest(target, [*strips, *zones])
                yield f"targets[{at}]: unknown strip or zone {quote(target)}. {hint}"
        if self.spare_ma < 0:
            yield f"max_ma: must be {self.idle_ma:g} or more, which its LEDs draw when they are dark."
        if config.max_ma is None and config.gpio is None:
            yield "max_ma: missing. Give a limit, or a gpio for a relay."
        for other in others.values():
            for strip in (strip for strip in self.leds if strip in other.leds):
                if (shared := np.intersect1d(self.leds[strip], other.leds[strip])).size:
                    yield f"targets: LED {shared[0]} of {strip} is on {other.name} too. Give it one supply."
            if self.line and self.line == other.line:
                yield f"gpio: supplies.{other.name} has that pin. Give each relay its own."
        if config.gpio is None:
            yield from (
                f"{key}: it is for a relay. Give gpio too."
                for key in _RELAY_KEYS
                if key in config.model_fields_set
            )
        else:
            yield from self._relay_mistakes(config.gpio, strips)

    def _relay_mistakes(self, gpio: int, strips: Mapping[str, StripSetup]) -> Iterator[str]:
        if not self.config.gpio_chip and gpio not in HEADER_GPIOS:
            yield f"gpio: the header has GPIO 0 to 27, not {gpio}. Give the GPIO's number, not the pin's."
        for name, strip in strips.items():
            if not self.config.gpio_chip and strip.port and abs(strip.port.mosi_gpio - gpio) <= 1:
                yield f"gpio: GPIO{gpio} belongs to the SPI bus of {name}. Choose another pin."
            if name in self.leds and strip.config.on_exit == "keep":
                yield f'gpio: the relay goes off when ledd ends, so {name} cannot have on_exit = "keep".'
