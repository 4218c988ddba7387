"""A port's receiver on a real picture, with no sockets and with time in the test's hands."""

from ledd.inputs.network.feed import Feed
from ledd.inputs.network.ports import RECEIVERS
from ledd.inputs.network.receiver import Arrival
from tests.rig.canvas import Canvas, strip


def entry(protocol, more=""):
    return f'[[inputs]]\nprotocol = "{protocol}"\n{more}\n'


class WireIn:
    def __init__(self, protocol, more="", count=4, chip="sk6812", config=None, judged=True):
        self._protocol, self._judged = protocol, judged
        self.canvas = Canvas(config or strip(count, chip=chip) + entry(protocol, more))
        self.reset()

    def reset(self):
        self.canvas.picture.layers.clear()
        self.canvas.picture.configure(self.canvas.setup, 0)
        self.feeds = [Feed(setup, self) for setup in self.canvas.setup.inputs]
        self.receiver = RECEIVERS[self._protocol](self.feeds)
        self.now = 0
        self.frames = []
        """What desk showed after each frame, as bytes."""

    def set_pixels(self, name, pixels, offset, options):
        self.canvas.picture.set_pixels(name, pixels, offset, options, self.now)
        if self._judged:
            self.frames.append(self.shown())

    def drew_last(self, name, options):
        return self.canvas.picture.drew_last(name, options)

    def prolong(self, name, options):
        self.canvas.picture.prolong(name, options, self.now)

    def release(self, name, priority):
        self.canvas.picture.release(name, priority, 0, self.now)

    def wait(self, seconds):
        self.now += seconds
        self.receiver.tick(self.now)
        self.canvas.picture.advance(self.now)
        return self

    def send(self, *packets, host="127.0.0.2", broadcast=False):
        arrival = Arrival(host, self.now, "127.0.0.9", broadcast)
        return [reply for packet in packets for reply in self.receiver.receive(packet, arrival)]

    def shown(self, name="desk"):
        """With a dot for each zero."""
        return b"".join(map(bytes, self.canvas.wire(self.now, name))).replace(b"\0", b".")

    @property
    def advice(self):
        return self.feeds[0].report(self.now)["advice"]

    @property
    def drops(self):
        return dict(self.feeds[0].drops)
