"""Keep this host in the multicast groups of some sACN universes, on every interface."""

import asyncio
import errno
import logging
import socket
import struct
from contextlib import suppress

from ledd.inputs.network.interfaces import interface_names

log = logging.getLogger(__name__)

CHANGE_S = 0.1
RECHECK_S = 5


def _interfaces() -> list[int]:
    try:
        return [socket.if_nametoindex(name) for name in interface_names()]
    except OSError:
        return []


class Groups:
    """Linux allows a socket 20 groups, but a port bound to 0.0.0.0 hears all that any socket has joined."""

    def __init__(self) -> None:
        self._sockets: list[socket.socket] = []
        self._joined: dict[bytes, socket.socket] = {}
        self._universes: frozenset[int] = frozenset()
        self._timer: asyncio.Handle | None = None
        self._warned = self._hurried = False

    def want(self, universes: frozenset[int]) -> None:
        """Senders decide some of them, so after the first call changes are taken at a limited pace."""
        if universes is self._universes:
            return
        self._universes = universes
        if self._timer is None:
            self._update()
        elif not self._hurried:
            self._hurried = True
            self._update_in(CHANGE_S)

    def _update_in(self, delay_s: float) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(delay_s, self._update)

    def _update(self) -> None:
        self._hurried = False
        self._update_in(RECHECK_S)  # an interface can come up long after the daemon
        if not (interfaces := _interfaces()):
            return
        groups = [bytes([239, 255, *universe.to_bytes(2)]) for universe in self._universes]
        wanted = {struct.pack("4s4xi", group, interface) for group in groups for interface in interfaces}
        for request in self._joined.keys() - wanted:
            with suppress(OSError):
                self._joined.pop(request).setsockopt(socket.IPPROTO_IP, socket.IP_DROP_MEMBERSHIP, request)
        for request in wanted - self._joined.keys():
            try:
                self._joined[request] = self._join(request)
            except OSError as error:
                if not self._warned and error.errno != errno.ENODEV:
                    log.warning(
                        "cannot join a multicast group: %s. Unicast sACN still works.", error.strerror
                    )
                    self._warned = True

    def _join(self, request: bytes) -> socket.socket:
        for udp in self._sockets:
            try:
                udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
                return udp
            except OSError as error:
                if error.errno != errno.ENOBUFS or udp not in self._joined.values():
                    raise
        self._sockets.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        return self._join(request)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        for udp in self._sockets:
            udp.close()
