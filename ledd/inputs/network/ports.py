"""One listening port: its sockets, and the timers that its receiver wants."""

import asyncio
import math
import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from ledd.config.address import Address
from ledd.inputs.accept import Acceptor, Connection
from ledd.inputs.bind import bind
from ledd.inputs.network.artnet import ArtnetReceiver
from ledd.inputs.network.ddp import DdpReceiver
from ledd.inputs.network.feed import Drop, Feed
from ledd.inputs.network.multicast import Groups
from ledd.inputs.network.opc import OpcReceiver, Splitter
from ledd.inputs.network.receiver import Arrival, Receiver
from ledd.inputs.network.sacn import SacnReceiver
from ledd.inputs.network.wled import WledReceiver

RECEIVERS: dict[str, type[Receiver]] = {
    "ddp": DdpReceiver,
    "sacn": SacnReceiver,
    "artnet": ArtnetReceiver,
    "opc": OpcReceiver,
    "wled": WledReceiver,
}
PACKETS_PER_TURN = 32
MAX_OPC_CLIENTS = 32
IP_PKTINFO = 8


def _host(address: tuple[str, int]) -> str:
    return address[0].removeprefix("::ffff:").partition("%")[0]


class Port:
    """Listens on one address for one protocol, and passes the packets to its receiver."""

    def __init__(self, protocol: str, address: Address, feeds: Sequence[Feed]) -> None:
        self._protocol = protocol
        self._loop = asyncio.get_running_loop()
        self._scratch = bytearray(1 << 16)
        self._timer: asyncio.Handle | None = None
        self._groups = Groups() if protocol == "sacn" and address.is_any else None
        with ExitStack() as stack:
            self._udp = stack.enter_context(bind(address, socket.SOCK_DGRAM, protocol))
            self._udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
            self._udp.setsockopt(socket.IPPROTO_IP, IP_PKTINFO, protocol == "artnet")
            if protocol == "opc":
                listener = bind(address, socket.SOCK_STREAM, protocol)
                stack.callback(Acceptor(listener, self._admit, MAX_OPC_CLIENTS).close)
            self._loop.add_reader(self._udp.fileno(), self._read)
            stack.callback(self._loop.remove_reader, self._udp.fileno())
            self._undo = stack.pop_all()
        self.serve(feeds)

    def serve(self, feeds: Sequence[Feed]) -> None:
        self.receiver = RECEIVERS[self._protocol](feeds)
        if self._groups:
            self._groups.want(self.receiver.multicast)

    def _read(self) -> None:
        """Take a few packets and give way, so that a flood cannot stall the rest."""
        for _ in range(PACKETS_PER_TURN):
            try:
                size, extra, _, sender = self._udp.recvmsg_into([self._scratch], 64)
            except OSError:
                break
            local = socket.inet_ntoa(extra[0][2][4:8]) if extra else "0.0.0.0"
            arrival = Arrival(_host(sender), time.monotonic(), local)
            for reply in self.receiver.receive(bytes(self._scratch[:size]), arrival):
                with suppress(OSError):
                    self._udp.sendto(reply, sender)
        if self._timer is None and (deadline := self.receiver.deadline) < math.inf:
            self._timer = self._loop.call_later(max(0, deadline - time.monotonic()) + 0.001, self._tick)
        if self._groups:
            self._groups.want(self.receiver.multicast)

    def _tick(self) -> None:
        self._read()  # if the loop was held up, the rest of the frame may be waiting
        self.receiver.tick(time.monotonic())
        self._timer = None
        self._read()

    def _admit(self, acceptor: Acceptor, peer: socket.socket) -> Connection | None:
        try:
            host = _host(peer.getpeername())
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
