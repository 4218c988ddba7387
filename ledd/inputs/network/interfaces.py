"""This machine's network interfaces, found without netlink, which the service is denied."""

import fcntl
import socket
import struct
import time
from contextlib import suppress
from functools import lru_cache
from ipaddress import IPv4Address, IPv4Interface, IPv4Network, IPv6Network, ip_address
from pathlib import Path
from typing import NamedTuple

SIOCGIFADDR, SIOCGIFNETMASK, SIOCGIFHWADDR = 0x8915, 0x891B, 0x8927
EVERYONE = "255.255.255.255"
RECHECK_S = 2


class Interface(NamedTuple):
    network: IPv4Network
    mac: bytes

    @property
    def broadcast_addresses(self) -> list[str]:
        subnet = [str(self.network.broadcast_address)] if self.network.num_addresses > 2 else []
        return subnet if self.network.is_loopback else [*subnet, EVERYONE]


def host_of(address: tuple[str, int]) -> str:
    """Return a socket address's host, without IPv6's wrapping of IPv4 and without its scope."""
    return address[0].removeprefix("::ffff:").partition("%")[0]


def _table(name: str) -> list[str]:
    try:
        return Path("/proc/self/net", name).read_text().splitlines()
    except OSError:
        return []


def interface_names() -> list[str]:
    return [line.partition(":")[0].strip() for line in _table("dev")[2:]]


@lru_cache(maxsize=1)
def _own_networks(period: float) -> list[IPv4Network | IPv6Network]:
    """Return the networks that are reached without a router. A new `period` makes the cache expire."""
    networks: list[IPv4Network | IPv6Network] = []
    for row in map(str.split, _table("route")[1:]):
        address, router, mask = (socket.ntohl(int(row[column], 16)) for column in (1, 2, 7))
        if mask and not router:
            networks.append(IPv4Network((address, mask.bit_count()), strict=False))
    for row in map(str.split, _table("if_inet6")):
        networks.append(IPv6Network((int(row[0], 16), int(row[2], 16)), strict=False))
    return networks


def is_on_own_network(host: str) -> bool:
    """Return whether an address is loopback, or on a private network that this machine is on."""
    address = ip_address(host)
    if address.is_loopback or not address.is_private:
        return address.is_loopback
    return any(address in network for network in _own_networks(time.monotonic() // RECHECK_S))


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
