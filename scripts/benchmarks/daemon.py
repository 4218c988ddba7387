"""The daemon as a process, with clients in others."""

import itertools
import os
import time

from ledd import Client
from scripts.benchmarks.bench import beside, busy_percent, strips


def stream(socket, count, buses=1, pause_s=0.005):
    """Send frames faster than the wire takes them."""
    frames = [os.urandom(3 * count) for _ in range(16)]
    with Client(socket) as client:
        for frame in itertools.cycle(frames):
            for bus in range(buses):
                client.frame(frame, f"s{bus}", wait=False)
            time.sleep(pause_s)


def busy(bench):
    with bench.daemon(strips(1000)) as daemon, beside(stream, daemon.socket, 1000):
        bench.report("bus busy, 1,000 LEDs", busy_percent(bench.record(daemon.pi)[0]), "%", least=99)


def memory(bench):
    with bench.daemon(strips(1000)) as daemon, beside(stream, daemon.socket, 1000):
        bench.record(daemon.pi)
        bench.report("resident memory while streaming 1,000 LEDs", daemon.rss_mib(), "MiB", most=55)
