"""Other people's senders against the running daemon. Each is pinned to loopback; several would broadcast."""

import asyncio
import os
import random
from contextlib import closing

import numpy as np
import pytest

from tests.rig.daemon import free_port
from tests.rig.tools import need_module
from tests.rig.wire_in import entry

HOST = f"127.{os.getpid() >> 8 & 127 | 128}.{os.getpid() & 255}.1"
SIZES = [(170, 3), (171, 3), (480, 3), (1000, 3), (300, 4)]


def universes(pixels):
    data, size = pixels.tobytes(), {3: 510, 4: 512}[pixels.shape[1]]
    return [list(data[at : at + size]) for at in range(0, len(data), size)]


def ledfx_ddp(pixels, port):
    with closing(need_module("ledfx_senders").DDPSender(pixels.size, destination=HOST, port=port)) as sender:
        sender.send(pixels.tobytes())


def ledfx_opc(pixels, port):
    with closing(need_module("ledfx_senders").OPCSender(len(pixels), destination=HOST, port=port)) as sender:
        sender.send(pixels)


def ledfx_wled(pixels, port):
    mode = "DRGBW" if pixels.shape[1] == 4 else "DRGB" if len(pixels) <= 490 else "DNRGB"
    pixels[:, 3:] = 0  # it has no white to send
    sender = need_module("ledfx_senders").UDPRealtimeSender(
        destination=HOST,
        port=port,
        pixel_count=len(pixels),
        packet_type=mode,
        timeout=255,
        minimise_traffic=False,
    )
    with closing(sender):
        sender.send(np.ascontiguousarray(pixels[:, :3]), 0.0)


def opclib_tcp(pixels, port):
    client = need_module("opclib.opc").Client(f"{HOST}:{port}", long_connection=False)
    for frame in (pixels // 2, pixels):  # a connection for each
        assert client.put_pixels(frame.reshape(-1, 3).tolist())


def python_sacn(pixels, port):
    sender = need_module("sacn").sACNsender(bind_address="127.0.0.1", bind_port=0, universeDiscovery=False)
    for universe, slots in enumerate(universes(pixels), 1):
        sender.activate_output(universe)
        sender[universe].multicast = False
        sender[universe].destination = HOST
        sender[universe].dmx_data = slots
    sender.start()
    return sender.stop


def stupid_artnet(pixels, port):
    for universe, slots in enumerate(universes(pixels)):
        sender = need_module("stupidArtnet").StupidArtnet(HOST, universe, 512, broadcast=False, port=port)
        sender.set(bytearray(slots).ljust(512, b"\0"))
        sender.show()
        sender.close()


def pyartnet_synced(kind, first):
    async def send(pixels, port):
        async with getattr(need_module("pyartnet"), kind).create(HOST, port, source_ip="127.0.0.1") as node:
            node.set_synchronous_mode(True, *([7] if first else []))
            parts = universes(pixels)
            channels = [
                node.add_universe(n).add_channel(1, len(slots)) for n, slots in enumerate(parts, first)
            ]
            for divisor in (2, 1):  # the first sync is what makes the daemon wait for the second
                for channel, slots in zip(channels, parts, strict=True):
                    channel.set_values([slot // divisor for slot in slots])
                await asyncio.sleep(0.15)

    return lambda pixels, port: asyncio.run(send(pixels, port))


SENDERS = {
    "ledfx ddp": ("ddp", ledfx_ddp),
    "ledfx opc": ("opc", ledfx_opc),
    "ledfx wled": ("wled", ledfx_wled),
    "opclib": ("opc", opclib_tcp),
    "sacn": ("sacn", python_sacn),
    "stupidartnet": ("artnet", stupid_artnet),
    "pyartnet artnet": ("artnet", pyartnet_synced("ArtNetNode", 0)),
    "pyartnet sacn": ("sacn", pyartnet_synced("SacnNode", 1)),
}


@pytest.mark.parametrize("name", SENDERS)
def test_the_wire_carries_the_frame_that_was_sent(daemon, name):
    protocol, send = SENDERS[name]
    for count, channels in SIZES[:-1] if name == "ledfx opc" else SIZES:
        order, port = "grbw"[:channels], 5568 if name == "sacn" else free_port()
        form = 'format = "rgbw"\n' if channels == 4 and protocol != "wled" else ""
        daemon.reload(
            f'[strips.desk]\nchip = "sk6812"\ncount = {count}\norder = "{order}"\n'
            + entry(protocol, f'{form}listen = "{HOST}:{port}"\ntimeout_s = 0')
        )
        daemon.client.off()
        pixels = np.frombuffer(bytearray(random.Random(count).randbytes(count * channels)), np.uint8)
        pixels = pixels.reshape(count, channels)
        stop = send(pixels, port)
        try:
            daemon.wait_shown(list(map(tuple, pixels.tolist())), order=order)
        finally:
            if stop:
                stop()
        assert daemon.client.status()["inputs"][0]["drops"] == {}
