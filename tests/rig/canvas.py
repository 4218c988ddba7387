"""A picture whose frames are judged once encoded and decoded, with time in the test's hands."""

import numpy as np

from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from ledd.picture.picture import Picture
from ledd.values.colors import parse_color
from ledd.wire.decoder import Chain
from ledd.wire.encoder import Encoder
from tests.rig.setups import setup_of


def strip(count, more="", name="desk", chip="sk6812"):
    return f'[strips.{name}]\nchip = "{chip}"\ncount = {count}\ndevice = "sim"\n{more}\n'


def zone(name, start, count, more=""):
    return f'[zones.{name}]\nspans = [{{ strip = "desk", start = {start}, count = {count} }}]\n{more}\n'


def render(picture, name, now, frame):
    """Compose the frame of a strip that is on no supply."""
    picture.prepare(now)
    return picture.strips[name].quantize(picture.strips[name].compose(now), {}, frame)


class Canvas:
    def __init__(self, config):
        self.picture = Picture()
        self.configure(config)

    def configure(self, config, at=0):
        self.setup = setup_of(config)
        self.picture.configure(self.setup, at)
        self._encoders = {name: Encoder(s.plan, s.words) for name, s in self.setup.strips.items()}

    def fill(self, color, target="desk", at=0, effect=None, speed=1, **layer):
        self.picture.advance(at)
        return self.picture.set_pattern(
            target, Pattern(color and parse_color(color), effect, speed), LayerOptions("test", **layer), at
        )

    def paint(self, pixels, target="desk", at=0, offset=0, **layer):
        self.picture.advance(at)
        return self.picture.set_pixels(
            target, np.array(pixels, np.uint8), offset, LayerOptions("test", **layer), at
        )

    def wire(self, at=0, name="desk", frame=0):
        self.picture.advance(at)
        self.rendered, setup = render(self.picture, name, at, frame), self.setup.strips[name]
        chain = Chain(setup.chip, *setup.words.sections[0], setup.words.sections[1:])
        assert (
            chain.receive(self._encoders[name].to_bytes(self.rendered.pixels), setup.plan.clocks_hz[0]) == []
        )
        return list(map(tuple, chain.colors().tolist()))

    def reds(self, *args, **options):
        return [pixel[0] for pixel in self.wire(*args, **options)]
