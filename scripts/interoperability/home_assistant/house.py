"""The daemon that Home Assistant drives, and what its strips are sent."""

import socket
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from scripts.interoperability.report import becomes, stays
from tests.rig.daemon import Daemon, free_port
from tests.rig.datasheets import colors
from tests.rig.packets import ddp
from tests.rig.pi import Pi

ORANGE = (255, 165, 0)
COUNT = 8
STRIPS = {"desk": (0, "grb"), "shelf": (3, "grbw"), "panel": (4, "grb")}
LIGHTS = "desk, left, right, shelf, sign"
AFTER_TOGETHER_S = 0.4  # commands that are closer than 0.25 s count as one
LIGHTS_CONFIG = """
[strips.desk]
chip = "sk6812"
count = 8
on_start = "orange"
restore = true
[strips.shelf]
chip = "sk6812"
count = 8
device = "/dev/spidev3.0"
order = "grbw"
white_kelvin = 2700
brightness = 0.6
[strips.panel]
chip = "sk6812"
count = 8
device = "/dev/spidev4.0"
[zones.left]
spans = [{ strip = "desk", count = 4 }]
[zones.right]
spans = [{ strip = "desk", start = 3, count = 4 }]
[zones.sign]
spans = [{ strip = "panel" }]
matrix = { width = 4, height = 2 }
[playlists.party]
effects = ["red", "blue"]
target = "desk"
each = "1h"
"""
MQTT_CONFIG = """
[[inputs]]
protocol = "ddp"
listen = "127.0.0.1:{ddp}"
target = "desk"
timeout_s = 1
[web]
listen = "0.0.0.0:{web}"
token_file = "{token}"
[mqtt]
host = "127.0.0.1"
port = {broker}
node = "interop"
"""


class House(Daemon):
    """A new Pi 4 with nothing saved."""

    def __init__(self, folder, standin, config, ddp_address, prefix=()):
        self._ddp_address = ddp_address
        pi = Pi(folder / "pi", standin, "pi4", buses=[bus for bus, _ in STRIPS.values()])
        super().__init__(folder, pi, config, prefix=prefix)

    def knobs(self, strip="desk"):
        return self.pi.buses[STRIPS[strip][0]].knobs

    def pixels(self, strip="desk"):
        return self.shown(*STRIPS[strip])

    def shows(self, expected, strip="desk", within_s=5, for_s=AFTER_TOGETHER_S):
        """Wait until the wire carries these pixels, or this colour on all of them, and see that it lasts."""
        expected = expected if isinstance(expected, list) else [expected] * COUNT
        becomes(lambda: self.pixels(strip), expected, within_s)
        stays(lambda: self.pixels(strip), expected, for_s)

    def first_pixel_since(self, start_s):
        """The time and the colour of the desk's first LED in each frame, from the last one before."""
        frames = self.pi.bus.frames()
        earlier = sum(frame.start_s < start_s for frame in frames)
        return [(max(frame.start_s, start_s), colors(frame)[0]) for frame in frames[max(0, earlier - 1) :]]

    def record(self, for_s):
        start_s = time.monotonic()
        time.sleep(for_s)
        return self.first_pixel_since(start_s)[1:]

    @contextmanager
    def stream(self, color):
        """Send DDP to the desk meanwhile."""
        ended = threading.Event()

        def send():
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                while not ended.wait(0.05):
                    sender.sendto(ddp(bytes(color) * COUNT, sequence=0), self._ddp_address)

        thread = threading.Thread(target=send)
        thread.start()
        try:
            self.shows(color)
            yield
        finally:
            ended.set()
            thread.join()


class MqttHouse(House):
    """To Home Assistant, every one is the same device."""

    def __init__(self, parent, standin, broker_port):
        self._arguments = (parent, standin, broker_port)
        folder = Path(tempfile.mkdtemp(dir=parent))
        (folder / "token").write_text("a token for the checks\n")
        self.ports = {"ddp": free_port(), "web": free_port(), "broker": broker_port}
        config = LIGHTS_CONFIG + MQTT_CONFIG.format(token=folder / "token", **self.ports)
        super().__init__(folder, standin, config, ("127.0.0.1", self.ports["ddp"]))

    def twin(self):
        return MqttHouse(*self._arguments)
