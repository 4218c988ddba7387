"""Move from one config's outputs to the next one's, keeping the buses that both use."""

import logging
import math
import time
from collections.abc import Callable, Collection, Mapping

from ledd.base.errors import LeddError
from ledd.config.setup import Setup
from ledd.output.bus import Bus
from ledd.output.open import bus_key, new_bus
from ledd.output.strip import StripOutput

log = logging.getLogger(__name__)

CLOSE_TIMEOUT_S = 3


def open_new_buses(old: Mapping[str, StripOutput], setup: Setup) -> dict[str, Bus]:
    """Open the buses that no old output has, or close them again and raise LeddError.

    At the start, when there is no old config to go on with, one strip's fault does not stop the others. Its
    bus is returned closed, and its writer keeps trying.
    """
    known = {bus_key(output.setup) for output in old.values()}
    buses = {name: new_bus(strip) for name, strip in setup.strips.items() if bus_key(strip) not in known}
    errors = []
    for bus in buses.values():
        try:
            bus.open()
        except LeddError as error:
            errors.append(error)
    fatal = [error for error in errors if old or len(errors) == len(buses) or error.code == "bus_in_use"]
    if fatal:
        close_buses(buses)
        raise fatal[0]
    return buses


def close_buses(buses: Mapping[str, Bus]) -> None:
    for bus in buses.values():
        bus.close()


def switch_outputs(
    old: Mapping[str, StripOutput],
    setup: Setup,
    buses: Mapping[str, Bus],
    on_shown: Callable[[str], None],
    on_health: Callable[[], None],
) -> dict[str, StripOutput]:
    """Return the new config's outputs. `buses` are those from `open_new_buses`."""
    spare = {bus_key(output.setup): output for output in old.values()}
    kept = {name: spare.pop(bus_key(strip)) for name, strip in setup.strips.items() if name not in buses}
    # A dropped strip goes dark first: a new one may be on the same bus by another chip select.
    for dropped in spare.values():
        dropped.close()
    wait_closed(spare.values())
    for name, output in kept.items():
        output.configure(setup.strips[name])
    return {
        name: kept.get(name) or StripOutput(strip, buses[name], on_shown, on_health)
        for name, strip in setup.strips.items()
    }


def wait_closed(outputs: Collection[StripOutput]) -> None:
    settling = (output.powered_from for output in outputs if output.powered_from < math.inf)
    deadline = max([time.monotonic(), *settling]) + CLOSE_TIMEOUT_S
    for output in outputs:
        if not output.writer.join(max(0, deadline - time.monotonic())):
            log.error("%s: a write is stuck, so the strip may stay lit", output.setup.name)
