"""What the sections share: stand-in Pis, load from other processes, and the report."""

import itertools
import multiprocessing
import os
import tempfile
import time
import timeit
from contextlib import closing, contextmanager
from pathlib import Path
from statistics import median

from tests.rig.daemon import Daemon, Raw
from tests.rig.pi import Pi, build_standin

WARM_UP_S = 1


def strips(count, buses=1, more=""):
    return "".join(
        f'[strips.s{bus}]\nchip = "sk6812"\ncount = {count}\ndevice = "/dev/spidev{bus}.0"\n{more}\n'
        for bus in range(buses)
    )


def seconds_per_call(call):
    timer = timeit.Timer(call)
    number = timer.autorange()[0]
    return median(timer.repeat(5, number)) / number


def busy_percent(transfers):
    """The share of the time in which bits are on the wire. The stand-in's own overhead counts as idle."""
    return 100 * sum(each.wire_s for each in transfers[:-1]) / (transfers[-1].start_s - transfers[0].start_s)


def cpu_ticks():
    """The machine's CPU time by kind, ending with what a hypervisor has stolen."""
    return [int(ticks) for ticks in Path("/proc/stat").read_text().split()[1:9]]


@contextmanager
def beside(function, *args):
    """Run a function in a process of its own for the length of the block."""
    process = multiprocessing.get_context("fork").Process(target=function, args=args, daemon=True)
    process.start()
    try:
        yield
        assert process.is_alive(), f"{function.__name__} ended early"
    finally:
        process.kill()
        process.join()


class Bench:
    def __init__(self, folder, seconds, plot):
        self.plot = plot
        self.seconds = seconds
        self.missed = []
        self._folder = folder
        self._standin = build_standin(folder)

    def pi(self, buses=1):
        pi = Pi(tempfile.mkdtemp(dir=self._folder), self._standin, buses=range(buses))
        for bus in pi.buses.values():
            bus.knobs.keep_data = 0
        return pi

    def daemon(self, config, buses=1, **options):
        pi = self.pi(buses)
        return Daemon(pi.root, pi, config, **options)

    def record(self, pi):
        """Each bus's transfers during one measurement."""
        time.sleep(WARM_UP_S)
        for bus in pi.buses.values():
            bus.new_transfers()
        time.sleep(self.seconds)
        return [bus.new_transfers() for bus in pi.buses.values()]

    def paced(self, count, more="", changing=None):
        """Keep one frame on the wire and one waiting, so that none is wasted.

        Returns the frame rate, the writes per frame, and the CPU per frame of the daemon and of its client.
        """
        frames = itertools.cycle(
            [os.urandom(3 * (changing or count)).ljust(3 * count, b"\1") for _ in range(16)]
        )
        with self.daemon(strips(count, more=more)) as daemon, closing(Raw(daemon.socket)) as raw:
            raw.send(next(frames), op="frame", size=3 * count, id=0)
            for seconds in (WARM_UP_S, self.seconds):
                daemon.pi.bus.new_transfers()
                shown = -daemon.strip("s0")["frames"]["shown"]
                before, end = (daemon.cpu_s(), time.process_time()), time.monotonic() + seconds
                while time.monotonic() < end:
                    assert raw.ask(next(frames), op="frame", size=3 * count, id=0)["ok"]
            spent = (daemon.cpu_s() - before[0], time.process_time() - before[1])
            transfers = daemon.pi.bus.new_transfers()
            shown += daemon.strip("s0")["frames"]["shown"]
        # Each write is a frame here; the count of writes per frame is the check on that.
        fps = (len(transfers) - 1) / (transfers[-1].start_s - transfers[0].start_s)
        return fps, len(transfers) / shown, *(seconds / shown for seconds in spent)

    def report(self, what, value, unit, *, least=None, most=None):
        line = f"  {what:<62} {value:>9.3f} {unit:<5}"
        if least is not None or most is not None:
            met = value >= least if most is None else value <= most
            line += (
                f" {'meets' if met else 'MISSES'} {f'{least} or more' if most is None else f'{most} or less'}"
            )
            self.missed += [] if met else [what]
        print(line.rstrip(), flush=True)
