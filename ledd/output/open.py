"""The bus that a strip's settings name."""

from collections.abc import Hashable
from pathlib import Path

from ledd.config.schema import SIM
from ledd.config.strips import StripSetup
from ledd.output.bus import Bus
from ledd.output.sim import SimBus
from ledd.output.spi import SpiBus
from ledd.wire.decoder import Chain


def bus_key(strip: StripSetup) -> Hashable:
    """Return a key that is equal for two strips that can use the same open bus."""
    if strip.config.device == SIM:
        return strip.name, strip.chip, strip.words, strip.config.invert, strip.plan.parents_hz
    return Path(strip.config.device).resolve()


def new_bus(strip: StripSetup) -> Bus:
    """Return the strip's bus, not yet open."""
    if strip.config.device == SIM:
        (count, order), *more = strip.words.sections
        skipped = strip.words.skip * max(1, strip.words.chip_bytes * 8 // strip.words.bits)
        chain = Chain(strip.chip, skipped + count, order, more)
        return SimBus(chain, next(iter(strip.plan.parents_hz), None), strip.config.invert)
    return SpiBus(strip.config.device, strip.enable_line)
