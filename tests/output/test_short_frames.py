import errno
import queue
import threading

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from ledd.output.link import Link
from ledd.output.sim import SimBus
from ledd.output.writer import Writer
from ledd.wire.decoder import Chain
from ledd.wire.encoder import Encoder
from tests.rig.canvas import Canvas, strip
from tests.rig.daemon import BLACK, BLUE, RED, wait_for
from tests.rig.datasheets import colors

COUNT = 12


class HeldBus(SimBus):
    """A write waits for the test's word. One that fails leaves rubbish in the chain, as a cut one may."""

    def __init__(self, chain):
        super().__init__(chain)
        self.entered = threading.Semaphore(0)
        self.verdicts = queue.Queue()

    def write(self, data):
        self.entered.release()
        if not self.verdicts.get(timeout=20):
            self.chain.latched = np.full_like(self.chain.latched, 77)
            raise OSError(errno.EIO, "cut")
        super().write(data)


change = st.tuples(st.integers(0, COUNT - 1), st.sampled_from([0, 1, 255]))
rounds = st.lists(st.tuples(st.lists(change, min_size=1, max_size=3), st.booleans()), max_size=8)


@given(rounds, st.sampled_from(["", "max_ma = 100"]))
def test_after_each_good_write_the_chain_holds_the_whole_frame(rounds, limit):
    canvas = Canvas(strip(COUNT, limit))
    setup, outcomes = canvas.setup.strips["desk"], queue.Queue()
    bus, encoder = HeldBus(Chain(setup.chip, COUNT, "grb")), Encoder(setup.plan, "grb", COUNT)
    link = Link(bus, "desk")

    def tell():
        link.retry_at = 0  # no back-off, so that each round is one write
        outcomes.put((writer.outcomes.popleft(), bus.chain.colors()))

    def show():
        canvas.wire()
        writer.show(encoder, canvas.rendered.pixels)

    writer = Writer(link, 0, tell)
    writer.short_frames = True
    show()
    for changes, succeeds in [*rounds, ([], True)]:
        assert bus.entered.acquire(timeout=20)
        for led, level in changes:  # during the write; all but the last are superseded
            canvas.paint([(level,) * 3], offset=led)
            show()
        bus.verdicts.put(succeeds)
        outcome, held = outcomes.get(timeout=20)
        assert (outcome.fault is None) == succeeds
        assert not succeeds or held.tolist() == outcome.pixels[:, :3].tolist()
    writer.close()
    assert writer.join(20)
    assert (list(map(tuple, bus.chain.colors().tolist())), bus.violations) == (canvas.wire(), 0)


def test_a_write_ends_after_the_last_changed_led(start):
    daemon = start('[strips.desk]\nchip = "sk6812"\ncount = 1000\nshort_frames = true\nrefresh_s = 0')
    daemon.client.fill("blue")
    daemon.client.frame([BLUE] * 49 + [RED] + [BLUE] * 950)
    assert daemon.shown() == [BLUE] * 49 + [RED]
    daemon.stop()
    assert daemon.shown() == [BLACK] * 1000


def test_the_refresh_sends_everything_under_steady_traffic(start):
    daemon = start('[strips.desk]\nchip = "sk6812"\ncount = 100\nshort_frames = true\nrefresh_s = 0.1')
    daemon.client.fill("blue")
    daemon.pi.bus.new_transfers()
    lengths = []

    def refreshed_thrice():
        daemon.client.frame([(len(lengths) % 256, 0, 0)])
        lengths.extend(len(colors(transfer)) for transfer in daemon.pi.bus.new_transfers())
        return lengths.count(100) >= 3

    wait_for(refreshed_thrice)
    assert set(lengths) == {1, 100}
