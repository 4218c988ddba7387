"""This machine's network interfaces, found without netlink, which the service is denied."""

import fcntl
import socket
import struct
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Interface, IPv4Network
from pathlib import Path
from typing import NamedTuple

SIOCGIFADDR, SIOCGIFNETMASK, SIOCGIFHWADDR = 0x8915, 0x891B, 0x8927
EVERYONE = "255.255.255.255"


class Interface(NamedTuple):
    network: IPv4Network
    mac: bytes

    @property
    def broadcast_addresses(self) -> list[str]:
        subnet = [str(self.network.broadcast_address)] if self.network.num_addresses > 2 else []
        return subnet if self.network.is_loopback else [*subnet, EVERYONE]


def interface_names() -> list[str]:
    try:
        lines = Path("/proc/self/net/dev").read_text().splitlines()[2:]
    except OSError:
        return []
    return [line.partition(":")[0].strip() for line in lines]


def _ask(name: str, question: int, address: IPv4Address) -> bytes:
    """Return the data of the kernel's answer. The address picks among those of the interface."""
    request = struct.pack("16sH2x4s16x", name.encode(), socket.AF_INET, address.packed)
    with socket.socket(type=socket.SOCK_DGRAM) as sock:
        return fcntl.ioctl(sock, question, request)[18:24]


def find_interface(host: str) -> Interface | None:
    """Return the interface that has this IPv4 address."""
    for name in interface_names():
        with suppress(OSError, ValueError):
            address = IPv4Address(host)
            if address.is_loopback == (name == "lo") and (
                address.is_loopback or _ask(name, SIOCGIFADDR, address)[2:] == address.packed
            ):
                mask = IPv4Address(_ask(name, SIOCGIFNETMASK, address)[2:])
                return Interface(IPv4Interface(f"{host}/{mask}").network, _ask(name, SIOCGIFHWADDR, address))
    return None
