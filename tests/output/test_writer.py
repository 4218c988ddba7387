import threading

import numpy as np
import pytest

from ledd.output.link import Link
from ledd.output.writer import Writer
from ledd.wire.encoder import Encoder
from tests.rig.daemon import DESK
from tests.rig.datasheets import wire_bytes
from tests.rig.setups import setup_of

PLAN = setup_of(DESK).strips["desk"].plan


class GatedBus:
    """Each write waits to be let through, and is read only then."""

    def __init__(self):
        self.entered = threading.Semaphore(0)
        self.gate = threading.Semaphore(0)
        self.sent = []

    def write(self, data):
        self.entered.release()
        assert self.gate.acquire(timeout=20)
        self.sent.append(wire_bytes(bytes(data), PLAN.spi_hz))

    def open(self): ...
    def set_clock(self, spi_hz): ...
    def close(self): ...


@pytest.fixture
def bus():
    return GatedBus()


def test_frames_that_come_during_a_write_neither_tear_it_nor_queue(bus):
    writer, encoder = Writer(Link(bus, "desk"), 0, lambda: None), Encoder(PLAN, "grb", 4)
    writer.show(encoder, np.full((4, 4), 1, np.uint8))
    assert bus.entered.acquire(timeout=20)
    for level in range(2, 10):
        writer.show(encoder, np.full((4, 4), level, np.uint8))
    writer.close()
    bus.gate.release(2)
    assert writer.join(20)
    assert bus.sent == [bytes([1] * 12), bytes([9] * 12)]
    assert [outcome.serial for outcome in writer.outcomes] == [1, 9]
    assert (writer.shown, writer.superseded, writer.failed) == (2, 7, 0)
