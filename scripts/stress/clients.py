"""The soak's clients. Each is one visit to the daemon's local sockets, repeated until the time is up."""

import asyncio
import json
import random
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import asynccontextmanager, suppress

import aiohttp
from paho.mqtt.client import CallbackAPIVersion, Client

from ledd.effects.builtin import EFFECTS
from ledd.effects.palettes import PALETTES
from tests.media.files import fseq
from tests.rig.daemon import LEDD
from tests.rig.packets import SAMPLES

HOST = "127.0.0.1"
COUNT = 300
TARGETS = ("limited", "zone", "sign", "matrix", "shelf", "across", "odd", "ring", "porch", "gate")
POST = b'POST /api HTTP/1.1\r\nHost: localhost\r\nContent-Length: 15\r\n\r\n{"op":"status"}'
WLED_POST = b'POST /json HTTP/1.1\r\nHost: localhost\r\nContent-Length: 11\r\n\r\n{"on":true}'
STREAMER = f"""
import sys
from ledd import Client
client = Client(sys.argv[1])
while True:
    client.frame(bytes([1, 2, 3]) * {COUNT}, "main", wait=False)
"""


def line(**fields):
    return json.dumps(fields).encode() + b"\n"


def frame(**fields):
    """One colour throughout, whose blue is a check on its red and green, so that any mixing shows."""
    red, green = random.randbytes(2)
    return (
        line(op="frame", target="main", size=3 * COUNT, **fields) + bytes([red, green, red ^ green]) * COUNT
    )


def mangled(sample):
    data = bytearray(sample if random.random() < 0.8 else random.randbytes(random.randrange(1, 2000)))
    for _ in range(random.randrange(3)):
        data[random.randrange(len(data))] = random.randrange(256)
    return bytes(data)


def wled_command():
    """A preset has no fade, because its scene also sets the strip that is checked for tearing."""
    level, segment = random.randrange(256), {"id": random.randrange(len(TARGETS))}
    command = random.choice([
        {"on": "t", "tt": 5},
        {"on": True, "bri": level, "tt": 5},
        {"seg": [{"on": True, "bri": 255, "col": [[255] * 4], "cct": level, **segment}]},
        {"seg": [{"fx": level % 30, "pal": level % 9, "sx": level, "ix": level, **segment}]},
        {"on": True, "seg": {"i": [0, level, "FFFFFFFF"]}},
        {"on": level > 127, "live": level % 2 == 0},
        {"nl": {"on": level > 127, "dur": 1}, "np": True},
        {"ps": random.choice([1, 2, 3, 101, 102])},
        {f"unknown {random.random()}": True},
    ])  # fmt: skip
    data = json.dumps(command).encode()
    return mangled(data) if random.random() < 0.2 else data


async def killed_after(seconds, *command):
    process = await asyncio.create_subprocess_exec(
        *command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        await asyncio.sleep(seconds)
    finally:
        with suppress(ProcessLookupError):
            process.kill()
    await asyncio.sleep(3)


class Clients:
    def __init__(self, path, ports):
        self.path, self.ports = str(path), ports

    @asynccontextmanager
    async def connection(self, port=None):
        reader, writer = await (
            asyncio.open_connection(HOST, port) if port else asyncio.open_unix_connection(self.path)
        )
        try:
            yield reader, writer
        finally:
            writer.transport.abort()

    async def paced(self):
        async with self.connection() as (reader, writer):
            for _ in range(random.randrange(1, 30)):
                writer.write(frame(id=1))
                await reader.readline()
                await asyncio.sleep(random.random())

    async def busy(self):
        """Every kind of request, on all but the strip whose frames are checked for tearing."""
        async with self.connection() as (reader, writer):
            for _ in range(20):
                target = {"target": random.choice(TARGETS)}
                layer = {"priority": random.randrange(140, 160), "fade": random.random(), "timeout": 2}
                look = {"palette": random.choice([*PALETTES, "mine"]), "intensity": random.random()}
                color, effect = random.choice(["white", "2700K", "#ffffffff"]), random.choice(list(EFFECTS))
                fields = random.choice([
                    {"op": "fill", "color": color, **target, **layer},
                    {"op": "effect", "name": effect, **look, **target, **layer},
                    {"op": "brightness", "value": random.random(), "fade": 0.5, **target},
                    {"op": "release", "priority": layer["priority"], **target},
                    {"op": "light", "on": True, "effect": effect, "off_after": 2, **look, **target},
                    {"op": "light", "on": True, "color": color, "fade": 1, **target},
                    {"op": "light", "on": False, "force": random.random() < 0.5, **target},
                    {"op": "light", "on": "toggle", "fade": random.choice([0, 1]), **target},
                ])  # fmt: skip
                writer.write(line(id=1, **fields))
                await reader.readline()
                await asyncio.sleep(random.random())

    async def scenes(self):
        async with self.connection() as (reader, writer):
            action = random.choice(["save", "apply", "apply", "delete", "list", "next"])
            writer.write(line(op="scene", id=1, action=action, name=random.choice("abc")))
            await reader.readline()
        await asyncio.sleep(1)

    async def playlists(self):
        async with self.connection() as (reader, writer):
            action, name = (
                random.choice(["start", "start", "next", "stop"]),
                random.choice(["scenes", "effects"]),
            )
            writer.write(line(op="playlist", id=1, action=action, name=name))
            await reader.readline()
        await asyncio.sleep(2)

    async def player(self):
        """`ledd text` and `ledd play`, killed in mid-show."""
        with tempfile.NamedTemporaryFile() as show:
            show.write(fseq([random.randbytes(384) for _ in range(20)], packing="zstd"))
            show.flush()
            words = random.choice([("text", "Soak"), ("play", show.name)])
            await killed_after(3, LEDD, *words, "--loop", "--target", "matrix", "--socket", self.path)

    async def deaf(self):
        async with self.connection() as (_, writer):
            writer.transport.pause_reading()
            writer.write(line(op="watch", target="main"))
            request = random.choice(
                [line(op="status"), line(op="nonsense") * 20, line(op="release", id=1) * 20]
            )
            for _ in range(200):
                writer.write(request)
                await writer.drain()
                await asyncio.sleep(0.1)

    async def stalled(self):
        async with self.connection() as (_, writer):
            huge = line(op="frame", target="main", size=1 << 20) + bytes(200_000)
            writer.write(random.choice([frame()[: random.randrange(900)], huge, b" " * 30_000]))
            await asyncio.sleep(10 * random.random())

    async def killed(self):
        await killed_after(1, sys.executable, "-c", STREAMER, self.path)

    async def junk(self):
        port, sample = random.choice([
            (None, line(op="fill", target="limited", color="#ffffff", timeout=1)),
            (self.ports["opc"], random.choice(SAMPLES["opc"])),
            (self.ports["web"], POST),
            (self.ports["wled-json"], WLED_POST),
        ])  # fmt: skip
        async with self.connection(port) as (_, writer):
            writer.write(b"".join(mangled(sample) for _ in range(5)))
            await asyncio.sleep(0.2)

    async def datagrams(self):
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            sender.bind((f"127.0.{random.randrange(256)}.1", 0))
            for protocol, samples in SAMPLES.items():
                for _ in range(5):
                    sender.sendto(mangled(random.choice(samples)), (HOST, self.ports[protocol]))
        await asyncio.sleep(0.05)

    async def mqtt(self):
        command = b'{"state": "ON", "brightness": 255, "color": {"r": 255, "g": 255, "b": 255}}'
        client = Client(CallbackAPIVersion.VERSION2)
        client.connect(HOST, self.ports["mqtt"])
        for _ in range(50):
            client.publish("ledd/soak/limited/set", mangled(command))
        client.publish("ledd/soak/scenes/a/apply", "ON")
        await asyncio.sleep(1)
        client.disconnect()

    async def page(self):
        url = f"http://{HOST}:{self.ports['web']}/api/socket"
        async with aiohttp.ClientSession() as session, session.ws_connect(url) as link:
            await link.send_json({"op": "watch", "target": "limited", "fps": 20})
            await link.send_json({"op": "watch_status"})
            for _ in range(random.randrange(100)):
                await link.receive()

    async def wled_http(self):
        url = f"http://{HOST}:{self.ports['wled-json']}"
        async with aiohttp.ClientSession(url) as session:
            for path in ("/json", "/presets.json", "/json/si"):
                await (await session.get(path)).read()
                await (await session.post("/json/state", data=wled_command())).read()
                await asyncio.sleep(2 * random.random())

    async def wled_link(self):
        """Half of them never read."""
        url, reads = f"http://{HOST}:{self.ports['wled-json']}/ws", random.random() < 0.5
        async with aiohttp.ClientSession() as session, session.ws_connect(url) as link:
            for _ in range(random.randrange(10)):
                await link.send_str(wled_command().decode(errors="replace"))
                if reads:
                    await link.receive()
                await asyncio.sleep(2 * random.random())


CROWD = {
    "paced": 150,
    "busy": 10,
    "scenes": 1,
    "playlists": 1,
    "player": 1,
    "deaf": 15,
    "stalled": 25,
    "killed": 1,
    "junk": 4,
    "datagrams": 1,
    "mqtt": 1,
    "page": 3,
    "wled_http": 2,
    "wled_link": 3,
}


def run(path, ports, seconds):
    end = time.monotonic() + seconds

    async def repeat(visit):
        while time.monotonic() < end:
            with suppress(OSError, aiohttp.ClientError):
                await asyncio.wait_for(visit(), end - time.monotonic())
            await asyncio.sleep(0.01)

    async def main():
        clients = Clients(path, ports)
        await asyncio.gather(
            *(repeat(getattr(clients, kind)) for kind, count in CROWD.items() for _ in range(count))
        )

    asyncio.run(main())
