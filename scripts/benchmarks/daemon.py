"""The daemon as a process, with clients in others."""

import asyncio
import itertools
import os
import subprocess
import sys
import time
from contextlib import closing
from statistics import median

import aiohttp

from ledd import Client
from scripts.benchmarks.bench import beside, busy_percent, strips
from tests.rig.daemon import Raw, free_port


def stream(socket, count, buses=1, pause_s=0.005):
    """Send frames faster than the wire takes them."""
    frames = [os.urandom(3 * count) for _ in range(16)]
    with Client(socket) as client:
        for frame in itertools.cycle(frames):
            for bus in range(buses):
                client.frame(frame, f"s{bus}", wait=False)
            time.sleep(pause_s)


def flood(socket, count):
    """Send frames as fast as the daemon will read them."""
    with closing(Raw(socket)) as raw:
        burst = (b'{"op": "frame", "size": %d}\n' % (3 * count) + os.urandom(3 * count)) * 20
        while True:
            raw.send(burst)


BARE_LOOP = """
import os, spidev
spi = spidev.SpiDev()
spi.open(0, 0)
spi.max_speed_hz, frame = 3_333_334, bytes(12_074)
while True:
    os.write(spi.fileno(), frame)
"""


def busy(bench):
    pi = bench.pi()
    with subprocess.Popen([sys.executable, "-c", BARE_LOOP], env=pi.env) as process:
        try:
            ceiling = busy_percent(*bench.record(pi))
        finally:
            process.kill()
    bench.report("this machine's ceiling: a bare loop of writes", ceiling, "%")
    with bench.daemon(strips(1000)) as daemon, beside(stream, daemon.socket, 1000):
        bench.report("bus busy, 1,000 LEDs", busy_percent(*bench.record(daemon.pi)), "%", least=99)
        with beside(flood, daemon.socket, 1000):
            bench.report("while another client floods", busy_percent(*bench.record(daemon.pi)), "%", least=95)
    with bench.daemon(strips(1000, 4), 4) as daemon, beside(stream, daemon.socket, 1000, 4):
        bench.report(
            "the least busy of four buses", min(map(busy_percent, bench.record(daemon.pi))), "%", least=98
        )


def latency(bench):
    with bench.daemon(strips(1000, more="refresh_s = 0")) as daemon:
        daemon.client.off()
        delays_s, end = [], time.monotonic() + bench.seconds
        while time.monotonic() < end:
            frame = os.urandom(3000)
            time.sleep(0.005)
            sent = time.monotonic()
            daemon.client.frame(frame)
            transfer = daemon.pi.bus.new_transfers()[-1]
            delays_s.append(transfer.start_s - sent)
    bench.report("from the client's call to the start of the write, median", 1e6 * median(delays_s), "us")
    bench.report("as a share of the wire time", 100 * median(delays_s) / transfer.wire_s, "%", most=3)


def memory(bench):
    with bench.daemon(strips(1000)) as daemon:
        with beside(stream, daemon.socket, 1000):
            bench.record(daemon.pi)
            bench.report("resident memory while streaming 1,000 LEDs", daemon.rss_mib(), "MiB", most=55)
        time.sleep(0.5)
        before = daemon.cpu_s()
        time.sleep(bench.seconds)
        share = 100 * (daemon.cpu_s() - before) / bench.seconds
        bench.report("CPU with a still picture, of one core", share, "%", most=0.2)


def scaling(bench):
    small, large = (bench.paced(count)[2] for count in (500, 5000))
    bench.report("the daemon's CPU per frame at 5,000 LEDs against 500", large / small, "times", most=10)


def short_frames(bench):
    full, short = (bench.paced(1000, f"short_frames = {on}", changing=50)[0] for on in ("false", "true"))
    bench.report("changing the first 50 of 1,000 LEDs, with short_frames", short, "fps")
    bench.report("against full frames", short / full, "times", least=10)


def open_pages(port, count):
    """Ask what the page asks, without a browser's own drawing competing for this machine's cores."""

    async def page(session):
        async with session.ws_connect(f"http://127.0.0.1:{port}/api/socket") as link:
            await link.send_json({"op": "watch", "fps": 20})
            await link.send_json({"op": "watch_status"})
            while True:
                await link.receive_bytes()

    async def main():
        async with aiohttp.ClientSession() as session:
            await asyncio.gather(*(page(session) for _ in range(count)))

    asyncio.run(main())


def pages(bench):
    port = free_port()
    with (
        bench.daemon(strips(1000) + f"[web]\nlisten = {port}") as daemon,
        beside(stream, daemon.socket, 1000),
        beside(open_pages, port, 5),
    ):
        (transfers,) = bench.record(daemon.pi)
        assert daemon.client.status()["web"]["connections"] == 5
        bench.report("bus busy, 1,000 LEDs, five pages open", busy_percent(transfers), "%", least=99)
