"""From a frame's colours to its SPI bytes, with no bus."""

import os

from ledd.base.pixels import rows
from ledd.wire.encoder import Encoder
from ledd.wire.words import WordFormat
from scripts.benchmarks.bench import seconds_per_call, strips
from scripts.benchmarks.peer import adafruit_strip
from tests.rig.setups import setup_of

COUNT = 1000


class NoBus:
    """Takes every call that Adafruit's library makes of a busio.SPI."""

    frequency = 6_400_000

    def __getattr__(self, name):
        return lambda *args, **options: True


def run(bench):
    data = os.urandom(3 * COUNT)
    encoder = Encoder(setup_of(strips(COUNT)).strips["s0"].plan, WordFormat.uniform("grb", COUNT))
    buffer = encoder.new_buffer()
    ours = seconds_per_call(lambda: encoder.encode(rows(data, 3), buffer))

    peer = adafruit_strip(NoBus(), COUNT)
    peer[:] = rows(data, 3).tolist()  # not timed, in the peer's favour
    theirs = seconds_per_call(peer.show)
    bench.report("1,000 LEDs to SPI bytes, ledd", ours * 1e6, "us")
    bench.report("1,000 LEDs to SPI bytes, adafruit-circuitpython-neopixel-spi", theirs * 1e6, "us")
    bench.report("ledd is faster by", theirs / ours, "times", least=100)
