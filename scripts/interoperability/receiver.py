"""A daemon with one strip at the far end of the cable, pictures to send it, and the run of its checks."""

import random
import tempfile
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from scripts.interoperability.network import network
from scripts.interoperability.report import becomes, checks_in, stays
from tests.rig.daemon import Daemon
from tests.rig.pi import Pi, build_standin

PER_UNIVERSE = 170


def picture(count, seed=0):
    """Arbitrary pixels, so that any shift or swap shows."""
    levels = random.Random(seed).randbytes(3 * count)
    return [tuple(levels[at : at + 3]) for at in range(0, len(levels), 3)]


def universes(pixels):
    """The channels of each universe, at 510 to a universe."""
    parts = (pixels[at : at + PER_UNIVERSE] for at in range(0, len(pixels), PER_UNIVERSE))
    return [[level for pixel in part for level in pixel] for part in parts]


class Receiver(Daemon):
    """Its input, if it is given one, has the defaults for all other keys."""

    def __init__(self, parent, standin, on_pi, count, protocol=None, more="", **keys):
        folder = Path(tempfile.mkdtemp(dir=parent))
        config = f'[strips.desk]\nchip = "sk6812"\ncount = {count}\n'
        if protocol:
            config += f'[[inputs]]\nprotocol = "{protocol}"\n'
            config += "".join(f"{key} = {value!r}\n" for key, value in keys.items())
        self.on_pi = on_pi
        super().__init__(folder, Pi(folder / "pi", standin), config + more, prefix=on_pi)

    def _difference(self, expected):
        pairs = enumerate(zip(self.shown(), expected, strict=True))
        wrong = [f"LED {at} is {found}, not {due}" for at, (found, due) in pairs if found != due]
        return f"{wrong[0]} ({len(wrong)} differ)" if wrong else "no difference"

    def shows(self, expected, within_s=20):
        """Wait until the wire carries these pixels."""
        becomes(lambda: self._difference(expected), "no difference", within_s)

    def keeps(self, expected, for_s):
        """See that the wire carries these pixels, and meanwhile not one frame of anything else."""
        self.shows(expected)
        earlier = len(self.pi.bus.frames())
        stays(lambda: self._difference(expected), "no difference", for_s)
        assert len({frame.data for frame in self.pi.bus.frames()[earlier - 1 :]}) == 1, "it flickered"


def run_checks(module, folder, report, program=nullcontext):
    """Lay the cable, start the program if the checks share one, and give each check a maker of receivers."""
    with network() as on_pi, program():
        receiver = partial(Receiver, folder, build_standin(folder), on_pi)
        for title, check in checks_in(module):
            with report.check(title):
                check(receiver)
