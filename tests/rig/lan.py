"""Three daemons and a sender on a network of namespaces that touches no interface of the host."""

import ctypes
import os
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.rig.daemon import wait_for
from tests.rig.packets import sacn, sacn_sync

UNIVERSES = 24  # past the 20 groups that one socket may join
COUNT = 170 * UNIVERSES
SYNC = 7000
CLONE_NEWNET = 0x40000000


def _ip(*words):
    return subprocess.run(["ip", *map(str, words)], check=True, stdout=subprocess.PIPE, text=True).stdout


def _socket_in(namespace):
    def make():
        with Path("/run/netns", namespace).open() as handle:
            assert ctypes.CDLL(None).setns(handle.fileno(), CLONE_NEWNET) == 0
        return socket.socket(type=socket.SOCK_DGRAM)

    with ThreadPoolExecutor(1) as thread:  # only that thread moves, and it ends here
        return thread.submit(make).result()


class Lan:
    def __init__(self, sender, daemons, names):
        self.daemons = daemons
        self._sender = sender
        self._names = names
        self._sequence = 0

    def _send(self, universe, packet):
        self._sender.sendto(packet, (f"239.255.{universe >> 8}.{universe & 255}", 5568))

    def send_frames(self, frames):
        """One for each daemon. It returns when they have all been read."""
        self._sequence += 1
        for number, frame in enumerate(frames):
            for part in range(UNIVERSES):
                universe = 1 + number * UNIVERSES + part
                self._send(universe, sacn(universe, frame[510 * part :][:510], self._sequence, sync=SYNC))
        for daemon in self.daemons:
            wait_for(lambda d=daemon: d.client.status()["inputs"][0]["packets"] == self._sequence * UNIVERSES)

    def sync(self):
        self._send(SYNC, sacn_sync(SYNC))

    def start_syncing(self):
        self.send_frames([bytes(3 * COUNT)] * len(self.daemons))
        for name in self._names:
            wait_for(lambda name=name: f"239.255.{SYNC >> 8}.{SYNC & 255}" in _ip("-n", name, "maddress"))
        self.sync()


@contextmanager
def lan(make_daemon):
    hub, *names = (f"ledd-{os.getpid()}-{number}" for number in range(4))
    with ExitStack() as stack:
        for name in (hub, *names):
            _ip("netns", "add", name)
            stack.callback(_ip, "netns", "delete", name)
        _ip("-n", hub, "link", "add", "lan", "up", "type", "bridge", "mcast_snooping", 0)
        _ip("-n", hub, "address", "add", "10.99.0.1/24", "dev", "lan")
        _ip("-n", hub, "route", "add", "239.255.0.0/16", "dev", "lan")
        daemons = []
        for number, name in enumerate(names):
            _ip("-n", hub, "link", "add", f"port{number}", "type", "veth", "peer", "eth0", "netns", name)
            _ip("-n", hub, "link", "set", f"port{number}", "master", "lan", "up")
            _ip("-n", name, "address", "add", f"10.99.0.{2 + number}/24", "dev", "eth0")
            _ip("-n", name, "link", "set", "eth0", "up")
            config = (
                f'[strips.desk]\nchip = "sk6812"\ncount = {COUNT}\nrefresh_s = 0\n'
                f'[[inputs]]\nprotocol = "sacn"\nuniverse = {1 + number * UNIVERSES}\ntimeout_s = 0\n'
            )
            daemons.append(stack.enter_context(make_daemon(config, prefix=["ip", "netns", "exec", name])))
        wait_for(lambda: _ip("-n", hub, "-d", "link").count("state forwarding") == len(names))
        yield Lan(stack.enter_context(_socket_in(hub)), daemons, names)


@contextmanager
def two_networks():
    """Yield a Pi's command prefix, and two sockets on each of its networks, 10.98.0.0/24 and 10.98.1.0/24."""
    pi, *others = (f"ledd-{os.getpid()}-two{number}" for number in range(3))
    with ExitStack() as stack:
        for name in (pi, *others):
            _ip("netns", "add", name)
            stack.callback(_ip, "netns", "delete", name)
        sockets = []
        for number, name in enumerate(others):
            pair = ("type", "veth", "peer", "eth0", "netns", name)
            _ip("-n", pi, "link", "add", f"eth{number}", "address", f"02:00:00:00:00:1{number}", *pair)
            for namespace, link, host in ((pi, f"eth{number}", 2), (name, "eth0", 1)):
                _ip("-n", namespace, "address", "add", f"10.98.{number}.{host}/24", "dev", link)
                _ip("-n", namespace, "link", "set", link, "up")
            _ip("-n", name, "route", "add", "default", "dev", "eth0")
            sockets.append([stack.enter_context(_socket_in(name)) for _ in range(2)])
            sockets[-1][0].setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
        yield ["ip", "netns", "exec", pi], sockets
