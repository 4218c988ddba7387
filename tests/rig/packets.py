"""Packets laid out field by field from the protocols' descriptions."""

import struct


def ddp(data=b"", offset=0, *, push=True, kind=0x0B, ident=1, sequence=1, flags=0x40, timecode=False):
    header = struct.pack(">BBBBIH", flags | push | timecode << 4, sequence, kind, ident, offset, len(data))
    return header + b"time" * timecode + data


def _acn(vector, body):
    return struct.pack(">HI", 0x7000 | len(body) + 6, vector) + body


_PREAMBLE = b"\x00\x10\x00\x00ASC-E1.17\0\0\0"


def sacn(universe, slots, sequence=0, *, cid=1, priority=100, sync=0, options=0, start_code=0):
    dmp = struct.pack(">HBBHHHB", 0x7000 | len(slots) + 11, 2, 0xA1, 0, 1, len(slots) + 1, start_code) + slots
    framing = struct.pack(">64sBHBBH", b"test", priority, sync, sequence % 256, options, universe) + dmp
    return _PREAMBLE + _acn(4, cid.to_bytes(16) + _acn(2, framing))


def sacn_sync(address, cid=1):
    return _PREAMBLE + _acn(8, cid.to_bytes(16) + _acn(1, struct.pack(">BHH", 0, address, 0)))


def artnet(universe, slots, sequence=0, stated=None):
    length = (len(slots) if stated is None else stated).to_bytes(2, "big")
    return (
        b"Art-Net\0\x00\x50\x00\x0e" + bytes([sequence, 0]) + universe.to_bytes(2, "little") + length + slots
    )


ART_SYNC = b"Art-Net\0\x00\x52\x00\x0e\0\0"
ART_POLL = b"Art-Net\0\x00\x20\x00\x0e\0\0"


def opc(data, channel=0, command=0):
    return struct.pack(">BBH", channel, command, len(data)) + data


def wled(mode, body=b"", timeout=2):
    return bytes([mode, timeout]) + body


SAMPLES = {
    "ddp": [ddp(b"abcdef"), ddp(b"abcdefgh", 4, kind=0x1B, timecode=True), ddp(flags=0x42, ident=250), ddp()],
    "sacn": [sacn(1, b"abcdef"), sacn(2, b"abc", 5, sync=9), sacn_sync(9), sacn(1, b"", 9, options=0x40)],
    "artnet": [artnet(0, b"abcdef"), artnet(1, b"abc"), ART_SYNC, ART_POLL],
    "opc": [opc(b"abcdef"), opc(b'\0\1\0\1{"gamma": 2.5, "whitepoint": [1, 0.5, 0.5]}', command=255)],
    "wled": [
        wled(1, b"\1abc"),
        wled(2, b"abcdef"),
        wled(3, b"abcd"),
        wled(4, b"\0\1abc"),
        wled(5, b"\0\1abcd"),
    ],
    "udpraw": [b"abcdef", b"abc" * 490],
}
