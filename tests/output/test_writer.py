"""The double buffer under a real thread."""

import threading

import numpy as np

from ledd.output.link import Link
from ledd.output.transmitter import Transmitter
from ledd.output.writer import Writer
from ledd.wire.encoder import Encoder
from ledd.wire.words import WordFormat
from tests.rig.daemon import DESK
from tests.rig.datasheets import wire_bytes
from tests.rig.setups import setup_of

STRIP = setup_of(DESK + "refresh_s = 0").strips["desk"]


class GatedBus:
    """Each write waits to be let through, and is read only then."""

    def __init__(self):
        self.entered = threading.Semaphore(0)
        self.gate = threading.Semaphore(0)
        self.sent = []

    def write(self, data):
        self.entered.release()
        assert self.gate.acquire(timeout=20)
        self.sent.append(wire_bytes(bytes(data), STRIP.plan.spi_hz))

    def open(self): ...
    def set_clock(self, spi_hz): ...
    def close(self): ...


def test_frames_that_come_during_a_write_neither_tear_it_nor_queue():
    bus, outcomes, encoder = GatedBus(), [], Encoder(STRIP.plan, WordFormat.uniform("grb", 4))
    writer = Writer(Transmitter(Link(bus, "desk")), lambda outcome, _: outcomes.append(outcome))

    def show(level):
        return writer.show(level, STRIP, encoder, np.full((4, 4), level, np.uint8))

    show(1)
    assert bus.entered.acquire(timeout=20)
    assert [show(level) for level in range(2, 10)] == [False] + [True] * 7
    writer.close(keep=False)
    bus.gate.release(3)
    assert writer.join(20)
    assert bus.sent == [bytes([1] * 12), bytes([9] * 12), bytes(12)]
    assert [outcome.serial for outcome in outcomes] == [1, 9]
