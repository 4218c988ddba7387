"""Move from one config's outlets to the next one's, keeping the buses that both use."""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack

from ledd.config.setup import Setup
from ledd.outlet import Outlet
from ledd.output.open import bus_key, open_bus
from ledd.pixels import black

log = logging.getLogger(__name__)

CLOSE_TIMEOUT_S = 3


def refit_outlets(
    old: Mapping[str, Outlet], setup: Setup, on_shown: Callable[[str], None]
) -> dict[str, Outlet]:
    """If a new bus cannot be opened this raises LeddError, and the old outlets are as they were."""
    spare = {bus_key(outlet.setup): outlet for outlet in old.values()}
    kept = {name: spare.pop(bus_key(strip), None) for name, strip in setup.strips.items()}
    with ExitStack() as undo:
        buses = {}
        for name in (name for name, outlet in kept.items() if outlet is None):
            buses[name] = open_bus(setup.strips[name])
            undo.callback(buses[name].close)
        undo.pop_all()

    # A dropped strip goes dark first: a new one may be on the same bus by another chip select.
    for dropped in spare.values():
        dropped.close(black(dropped.setup.count))
    wait_closed(spare.values())
    outlets = {
        name: outlet or Outlet(setup.strips[name], buses[name], on_shown) for name, outlet in kept.items()
    }
    for name, outlet in outlets.items():
        outlet.refit(setup.strips[name])
    return outlets


def wait_closed(outlets: Collection[Outlet]) -> None:
    deadline = time.monotonic() + CLOSE_TIMEOUT_S
    for outlet in outlets:
        if not outlet.writer.join(max(0, deadline - time.monotonic())):
            log.error("%s: a write is stuck, so the strip may stay lit", outlet.setup.name)
