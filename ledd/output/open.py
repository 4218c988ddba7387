"""The bus that a strip's settings name."""

from ledd.config.schema import SIM
from ledd.config.strips import StripSetup
from ledd.output.bus import Bus
from ledd.output.sim import SimBus
from ledd.output.spi import SpiBus
from ledd.wire.decoder import Chain


def open_bus(strip: StripSetup) -> Bus:
    if strip.config.device == SIM:
        return SimBus(Chain(strip.chip, strip.count, strip.order), next(iter(strip.plan.parents_hz), None))
    bus = SpiBus(strip.config.device, strip.port.enable) if strip.port else SpiBus(strip.config.device)
    bus.open()
    return bus
