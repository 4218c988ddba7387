"""What `ledd demo` runs: the real daemon on a private socket, a client of it, and simulated chips."""

import asyncio
import colorsys
import math
import shutil
import tempfile
import threading
import time
from typing import Any

from ledd.base.errors import LeddError
from ledd.base.pixels import Pixels, as_pixels, black
from ledd.cli.demo_tour import HEIGHT, WIDTH, tour
from ledd.cli.describe import plan_text
from ledd.cli.screen import FPS, Screen, pixel_lines
from ledd.client import Client
from ledd.config.host_facts import HostFacts
from ledd.config.setup import build_setup
from ledd.config.starter import TRUE_LIGHT
from ledd.daemon.run import running, stop_signal
from ledd.host.machine import Machine
from ledd.output.sim import SimBus
from ledd.output.strip import StripOutput
from ledd.wire.boards import BOARDS

COUNT = 60
CLIENT_FPS = 60
UNATTENDED_S = 3


def _rainbow(now: float) -> list[list[int]]:
    places = (led / COUNT for led in range(COUNT))
    colors = (
        colorsys.hsv_to_rgb((at - now / 4) % 1, 1, 0.7 + 0.3 * math.sin(12 * at + 3 * now)) for at in places
    )
    return [[round(255 * level) for level in color] for color in colors]


def _animate(socket: str, stop: threading.Event) -> None:
    with Client(socket) as client:
        while not stop.is_set():
            # Beneath the default priority, so that a colour chosen on the page covers it.
            client.frame(_rainbow(time.monotonic()), "demo", priority=50, source="demo client")
            stop.wait(-time.monotonic() % (1 / CLIENT_FPS))


def _caption(output: StripOutput) -> list[str]:
    report = output.report()
    return [
        f"{report['count']} simulated {report['chip']} LEDs on a simulated {output.setup.board.title} bus",
        f"plan {plan_text(report['plan'])}",
        f"{report['fps']:.0f} frames/s (the wire allows {report['plan']['max_fps']:.0f}), "
        f"{report['frames']['shown']} frames decoded, {report['sim']['violations']} timing violations",
    ]


def _decoded(bus: SimBus) -> Pixels:
    colors, pixels = as_pixels(bus.chain.colors()), black(len(bus.chain.latched))
    pixels[:, : colors.shape[1]] = colors
    return pixels


def _tables(folder: str, chip: str, port: int | None) -> dict[str, Any]:
    """Return the demo's config. With a port for the page it has more lights. Its state file is temporary."""
    strip = {"chip": chip, "device": "sim"} | TRUE_LIGHT
    tables = {"socket": f"{folder}/ledd.sock", "state_file": f"{folder}/state.json"}
    strips: dict[str, Any] = {
        "demo": strip | {"count": COUNT},
        "panel": strip | {"count": WIDTH * HEIGHT, "max_ma": 8000},
    }
    matrix = {"width": WIDTH, "height": HEIGHT, "serpentine": True}
    zones: dict[str, Any] = {"sign": {"spans": [{"strip": "panel"}], "matrix": matrix}}
    if port is None:
        return tables | {"strips": strips, "zones": zones}
    strips["kitchen"] = strip | {"count": 90, "on_start": "2700K", "brightness": 0.8}
    strips["living room"] = strip | {"count": 120, "hidden": True}
    zones |= {
        "shelf": {"spans": [{"strip": "living room", "count": 40}], "on_start": "candle"},
        "television": {"spans": [{"strip": "living room", "start": 40, "count": 50}], "on_start": "aurora"},
        "window": {"spans": [{"strip": "living room", "start": 90}]},
    }
    return tables | {"strips": strips, "zones": zones, "web": {"listen": port}}


async def run_demo(chip: str, seconds: float | None, port: int | None) -> None:
    board = Machine().board()
    stop, stop_client = stop_signal(), threading.Event()
    with tempfile.TemporaryDirectory(prefix="ledd-") as folder, Screen() as screen:
        socket = f"{folder}/ledd.sock"
        setup = build_setup(
            "the demo", _tables(folder, chip, port), HostFacts(board if board.parents_hz else BOARDS["pi5"])
        )
        with running(lambda: setup) as daemon:
            await daemon.ready
            output = daemon.renderer.outputs["demo"]
            bus, panel = output.link.bus, daemon.renderer.outputs["panel"].link.bus
            assert isinstance(bus, SimBus) and isinstance(panel, SimBus)
            client = asyncio.gather(
                asyncio.to_thread(_animate, socket, stop_client),
                asyncio.to_thread(tour, socket, "sign", stop_client),
            )
            end = time.monotonic() + (seconds or (math.inf if screen.live or port else UNATTENDED_S))
            if port:
                print(f"The page is at http://127.0.0.1:{port}/", flush=True)
            try:
                while time.monotonic() < end and not stop.is_set() and not client.done():
                    if screen.live:
                        hint = "This is what the chips decoded from the SPI bytes. Ctrl-C ends."
                        asked = daemon.renderer.picture.strips["panel"].as_asked(_decoded(panel), "screen")
                        decoded = daemon.renderer.target("sign").gather({"panel": asked})
                        sign = pixel_lines(
                            decoded.tolist(), max(1, shutil.get_terminal_size().columns - 1), WIDTH
                        )
                        strip = _decoded(bus).tolist()
                        screen.draw([*_caption(output), hint, ""], strip, below=["", *sign])
                    await asyncio.sleep(1 / FPS)
            finally:
                stop_client.set()
                await client
            if not screen.live:
                first = " ".join(bytes(led).hex() for led in as_pixels(bus.chain.colors()[:6]))
                print("\n".join([*_caption(output), f"the first LEDs show {first}"]))
    if bus.violations or panel.violations:
        raise LeddError("out_of_spec", "the simulated chips saw pulses out of spec. Please report this.")
