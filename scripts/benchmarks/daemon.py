"""The daemon as a process, with clients in others."""

import asyncio
import itertools
import os
import time

import aiohttp

from ledd import Client
from scripts.benchmarks.bench import beside, busy_percent, strips
from tests.rig.daemon import free_port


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


def open_pages(port, count):
    """Ask what the page asks, without a browser's own drawing competing for this machine's cores."""

    async def page(session):
        async with session.ws_connect(f"http://127.0.0.1:{port}/api/socket") as link:
            await link.send_json({"op": "watch", "fps": 20})
            while True:
                await link.send_json({"op": "status"})
                due = time.monotonic() + 0.7
                while time.monotonic() < due:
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
