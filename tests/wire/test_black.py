import re

import pytest

from ledd.wire.black import black_frame, safe_black
from ledd.wire.boards import BOARDS
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from ledd.wire.solver import solve
from tests.rig.datasheets import bit_string

# The parent clocks that the driver may believe in, and the slowest real one, in MHz.
SINGLE_WIRE = {name: chip for name, chip in builtin_chips().items() if not chip.clock_hz}
CLOCKS = {"pi3": ((400, 250), 250), "pi4": ((500, 550), 200)}


@pytest.mark.parametrize("board", CLOCKS)
@pytest.mark.parametrize("chip", SINGLE_WIRE.values(), ids=SINGLE_WIRE)
@pytest.mark.parametrize("room", [1, 4])
def test_the_safe_black_fits_and_is_black_at_the_slowest_clock(chip, board, room):
    (parents, slowest), usual = CLOCKS[board], solve(chip, BOARDS[board].parents_hz)
    limit = room * usual.frame_bytes(300)
    plan, at_any_clock = safe_black(usual, max(parents) / slowest, 300, limit)
    data = black_frame(plan, 300)
    assert len(data) <= limit
    assert at_any_clock or room == 1
    for parent in parents:
        divider = 2 * -(-parent * 10**6 // (2 * plan.spi_hz))
        assert max(map(len, re.findall("1+", bit_string(data)))) * divider * 1000 / slowest < chip.t0h_ns.high
        chain = Chain(chip, 800 // chip.bits, "grb")
        chain.latched[:] = 255
        chain.receive(data, slowest * 1e6 / divider)
        assert not chain.latched.any()
