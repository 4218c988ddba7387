"""A cable from this namespace, where the senders run, to a second one that stands for the Pi."""

import subprocess
from contextlib import contextmanager

from scripts.interoperability.report import becomes

SENDER, PI = "10.99.0.1", "10.99.0.2"


def _ip(words, prefix=()):
    return subprocess.run(
        [*prefix, "ip", *words.split()], check=True, stdout=subprocess.PIPE, text=True
    ).stdout


@contextmanager
def network():
    """Yield the words that run a command on the Pi's side."""
    # The namespace has no name, and lasts until the holder's input closes. So even a crash leaves nothing.
    command = ["unshare", "--net", "sh", "-c", "echo; exec cat"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline(), "no second namespace"
        on_pi = ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
        _ip(f"link add eth0 type veth peer eth0 netns {holder.pid}")
        try:
            for side, address in (((), SENDER), (on_pi, PI)):
                _ip(f"address add {address}/24 broadcast + dev eth0", side)
                _ip("link set lo up", side)
                _ip("link set eth0 up", side)
            _ip("route add default dev eth0")
            becomes(lambda: all("state UP" in _ip("link show eth0", side) for side in ((), on_pi)), True)
            # Until the kernel has checked an IPv6 address for duplicates, no program can bind it.
            becomes(lambda: any("tentative" in _ip("address show eth0", side) for side in ((), on_pi)), False)
            yield on_pi
        finally:
            _ip("link delete eth0")
