"""One listening port: its sockets, and the timers that its receiver wants."""

import asyncio
import math
import socket
import struct
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address
from typing import Any

from ledd.config.address import Address
from ledd.inputs.accept import Acceptor, Connection
from ledd.inputs.bind import bind
from ledd.inputs.network.artnet import ArtnetReceiver
from ledd.inputs.network.ddp import DdpReceiver
from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.interfaces import find_interface, host_of
from ledd.inputs.network.multicast import Groups
from ledd.inputs.network.opc import OpcReceiver, Splitter
from ledd.inputs.network.receiver import Arrival, Node, Receiver
from ledd.inputs.network.sacn import SacnReceiver
from ledd.inputs.network.udpraw import RawReceiver
from ledd.inputs.network.wled import WledReceiver

RECEIVERS: dict[str, type[Receiver]] = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "artnet": ArtnetReceiver,
    "opc": OpcReceiver,
    "wled": WledReceiver,
    "udpraw": RawReceiver,
}
PACKETS_PER_TURN = 32
MAX_OPC_CLIENTS = 32
IP_PKTINFO = 8
_PKTINFO = struct.Struct("i4s4s")


def _node_at(local: str) -> Node:
    interface = find_interface(local)
    return Node(socket.gethostname().partition(".")[0], interface.mac if interface else bytes(6))


class Port:
    """Listens on one address for one protocol, and passes the packets to its receiver."""

    def __init__(self, protocol: str, address: Address, feeds: Sequence[Feed]) -> None:
        self._protocol = protocol
        self._loop = asyncio.get_running_loop()
        self._scratch = bytearray(1 << 16)
        self._timer: asyncio.Handle | None = None
        self._timer_at = math.inf
        self._address = address
        interface = find_interface(address.host)
        self._network = interface.network if interface else None
        self._groups = Groups() if protocol == "sacn" and address.is_any else None
        self._sockets: list[socket.socket] = []
        with ExitStack() as stack:
            self._listen(bind(address, socket.SOCK_DGRAM, protocol), stack)
            # A socket on one address hears no broadcasts, so those need sockets of their own.
            for host in interface.broadcast_addresses if interface else ():
                self._listen(
                    bind(Address(host, address.port), socket.SOCK_DGRAM, protocol, shared=True), stack
                )
            if protocol == "opc":
                listener = bind(address, socket.SOCK_STREAM, protocol)
                stack.callback(Acceptor(listener, self._admit, MAX_OPC_CLIENTS).close)
            self._undo = stack.pop_all()
        self.serve(feeds)

    def _listen(self, udp: socket.socket, stack: ExitStack) -> None:
        self._sockets.append(stack.enter_context(udp))
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        udp.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, True)
        self._loop.add_reader(udp.fileno(), self._read, udp)
        stack.callback(self._loop.remove_reader, udp.fileno())

    def serve(self, feeds: Sequence[Feed]) -> None:
        self.receiver = RECEIVERS[self._protocol](feeds)
        self.receiver.node_at = _node_at
        self._follow_receiver()

    def _read(self, udp: socket.socket) -> None:
        """Take a few packets and give way, so that a flood cannot stall the rest."""
        for _ in range(PACKETS_PER_TURN):
            try:
                size, extra, _, sender = udp.recvmsg_into([self._scratch], 64)
            except OSError:
                break
            _, local, sent_to = _PKTINFO.unpack(extra[0][2] if extra else bytes(_PKTINFO.size))
            arrival = Arrival(host_of(sender), time.monotonic(), socket.inet_ntoa(local), local != sent_to)
            if udp is self._sockets[0]:
                self._take(bytes(self._scratch[:size]), arrival, sender)
            elif self._network and IPv4Address(local) in self._network:  # and not by another interface
                self._take(bytes(self._scratch[:size]), arrival._replace(local=self._address.host), sender)
        self._follow_receiver()

    def _take(self, packet: bytes, arrival: Arrival, sender: tuple[Any, ...]) -> None:
        for reply in self.receiver.receive(packet, arrival):
            for port in {sender[1], self.receiver.reply_port or sender[1]}:
                with suppress(OSError):
                    self._sockets[0].sendto(reply, (sender[0], port, *sender[2:]))

    def _follow_receiver(self) -> None:
        if (deadline := self.receiver.deadline) < self._timer_at:
            if self._timer:
                self._timer.cancel()
            self._timer_at = deadline
            self._timer = self._loop.call_later(max(0, deadline - time.monotonic()) + 0.001, self._tick)
        if self._groups:
            self._groups.want(self.receiver.multicast)

    def _tick(self) -> None:
        self._timer_at = -math.inf
        for udp in self._sockets:  # if the loop was delayed, the rest of the frame may be waiting
            self._read(udp)
        self.receiver.tick(time.monotonic())
        self._timer_at = math.inf
        self._follow_receiver()

    def _admit(self, acceptor: Acceptor, peer: socket.socket) -> Connection | None:
        try:
            host = host_of(peer.getpeername())
        except OSError:
            return None
        return (
            _OpcClient(acceptor, self, host)
            if self.receiver.admitting(Arrival(host, time.monotonic()))
            else None
        )

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._groups:
            self._groups.close()
        self._undo.close()


class _OpcClient(Connection):
    def __init__(self, acceptor: Acceptor, port: Port, host: str) -> None:
        super().__init__(acceptor)
        self._port = port
        self._host = host
        self._splitter = Splitter()

    def received(self, data: memoryview) -> None:
        self._splitter.feed(data)
        self.transport.pause_reading()
        self._work()

    def _work(self) -> None:
        if self.transport.is_closing():
            return
        for _ in range(PACKETS_PER_TURN):
            if (message := self._splitter.next()) is None:
                asyncio.get_running_loop().call_soon(self._resume)
                return
            self._port.receiver.receive(message, Arrival(self._host, time.monotonic()))
        asyncio.get_running_loop().call_soon(self._work)

    def _resume(self) -> None:
        if not self.transport.is_closing():
            self.transport.resume_reading()

    def eof_received(self) -> None:
        if self._splitter.unfinished:
            self._port.receiver.count(Drop("short"), Arrival(self._host, time.monotonic()))
