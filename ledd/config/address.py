"""Addresses to listen on, and networks to allow."""

import ipaddress
import re
from typing import Any, NamedTuple

from ledd.base.errors import quote

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


class Address(NamedTuple):
    host: str
    port: int

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.host).is_loopback

    @property
    def is_any(self) -> bool:
        return ipaddress.ip_address(self.host).is_unspecified

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(value: Any, default: Address) -> Address:
    """Parse "host:port", "[v6]:port", or either half alone."""
    text = str(value).strip().lower()
    match = re.fullmatch(r"(?:\[(.+)\]|([^:]*))(?::([0-9]{1,5}))?", f":{text}" if text.isdigit() else text)
    try:
        if match and text and 0 < (port := int(match[3] or default.port)) < 65536:
            host = match[1] or match[2] or default.host
            return Address(str(ipaddress.ip_address("127.0.0.1" if host == "localhost" else host)), port)
    except ValueError:
        pass
    raise ValueError(f'must be an IP address and a port, such as "{default}", not {quote(value)}')


def parse_network(value: Any) -> Network:
    try:
        return ipaddress.ip_network(str(value).strip(), strict=False)
    except ValueError:
        raise ValueError(
            f'must be an address or a network, such as "192.168.1.0/24", not {quote(value)}'
        ) from None
