"""Leave what `ledd blank` needs, in case this process dies."""

import logging
from collections.abc import Mapping

from ledd.config.schema import SIM
from ledd.config.setup import Setup
from ledd.output import blackout
from ledd.output.transmitter import darkener

log = logging.getLogger(__name__)


def record_blackout(setup: Setup, powered: Mapping[str, int]) -> None:
    """`powered` gives the number of channels that each strip reaches, for those that may get data."""
    if not (path := blackout.record_path()):
        return
    strips = (
        blackout.Blackout(
            config.device, darkener(strip, strip.plan, powered[name]), bool(strip.unpinned), config.invert
        )
        for name, strip in setup.strips.items()
        if name in powered and (config := strip.config).device != SIM and config.on_exit == "off"
    )
    relays = [(each.line, each.config.active_low) for each in setup.supplies.values() if each.line]
    try:
        blackout.record(path, strips, relays)
    except OSError as error:
        log.warning("cannot write %s (%s): a crash would leave the strips lit", path, error.strerror)
