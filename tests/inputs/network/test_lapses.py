"""What every protocol does when a sender stops, and about settings that do not fit it."""

import pytest

from tests.rig.canvas import strip
from tests.rig.packets import ART_POLL, artnet, ddp, opc, sacn, wled
from tests.rig.setups import setup_of
from tests.rig.wire_in import WireIn, entry

SEND = {
    "ddp": ddp,
    "sacn": lambda data: sacn(1, data, len(data) % 2 * 50),
    "artnet": lambda data: artnet(0, data),
    "opc": opc,
    "wled": lambda data: wled(2, data),
    "udpraw": bytes,
}


@pytest.mark.parametrize("protocol", SEND)
@pytest.mark.parametrize("ending", ["timeout", "release"])
def test_an_old_picture_does_not_come_back_with_a_small_frame(protocol, ending):
    port = WireIn(protocol, "timeout_s = 2", count=2)
    port.canvas.fill(list(b"own"))
    port.send(SEND[protocol](b"redred"))
    port.wait(3) if ending == "timeout" else port.release("desk", 150)
    port.send(SEND[protocol](b"blu"))
    assert port.shown() == b"bluown"


def test_data_that_was_never_pushed_does_not_come_back_either():
    port = WireIn("ddp", count=2)
    port.send(ddp(), ddp(b"redred", push=False))
    port.now += 3
    port.send(ddp(b"blu"))
    assert port.shown() == b"blu..."


@pytest.mark.parametrize("protocol", ["ddp", "sacn", "artnet", "udpraw"])
def test_a_picture_that_lapses_names_the_setting_once(protocol, caplog):
    port = WireIn(protocol, count=1)
    port.send(SEND[protocol](b"lit"))
    assert (port.receiver.deadline, port.wait(2).advice) == (port.feeds[0].setup.timeout_s, None)
    assert "set timeout_s = 0" in port.wait(9).advice
    port.send(SEND[protocol](b"lit"))
    assert (port.wait(11).receiver.deadline, len(caplog.records)) == (float("inf"), 1)


@pytest.mark.parametrize(
    ("protocol", "more", "packets"),
    [
        ("ddp", "", [ddp(b"lit"), ddp(bytes(3))]),
        ("ddp", "timeout_s = 1", [ddp(b"lit")]),
        ("sacn", "", [sacn(1, b"lit"), sacn(1, b"", 1, options=0x40)]),
        ("wled", "", [wled(2, b"lit")]),
    ],
)
def test_a_show_that_ends_as_it_should_gets_no_advice(protocol, more, packets):
    port = WireIn(protocol, more, count=1)
    port.send(*packets)
    assert (port.wait(20).advice, port.shown()) == (None, b"...")


@pytest.mark.parametrize(("protocol", "packet", "first"), [("sacn", sacn, 1), ("artnet", artnet, 0)])
@pytest.mark.parametrize(
    ("more", "slots", "size"),
    [
        ("", b"a" * 512, 512),
        ("", b"a" * 510 + bytes(2), None),
        ("", b"a" * 510, None),
        ("", b"a" * 480, 480),
        ("channels_per_universe = 510", b"a" * 512, None),
        ('format = "rgbw"', b"a" * 510, 510),
    ],
    ids=range(6),
)
def test_another_size_of_universe_is_told_of_the_setting(protocol, packet, first, more, slots, size):
    port = WireIn(protocol, more, count=200)
    port.send(packet(first, slots), packet(first + 1, b"b" * 512))
    assert port.advice.endswith(f"set channels_per_universe = {size}.") if size else port.advice is None


def _universe_discovery():
    packet = bytearray(sacn(1, b""))
    packet[21], packet[43] = 8, 2
    return bytes(packet)


@pytest.mark.parametrize("more", ["", 'allow = ["10.0.0.1"]'])
@pytest.mark.parametrize(
    ("protocol", "packet"),
    [
        ("artnet", WireIn("artnet").send(ART_POLL)[0]),
        ("artnet", b"Art-Net\0\0\x97\0\x0e" + bytes(7)),
        ("sacn", _universe_discovery()),
        ("ddp", ddp(b"{}", flags=0x44, ident=251)),
        ("wled", bytes(41)),
    ],
    ids=["poll reply", "time code", "discovery", "status reply", "notifier"],
)
def test_the_talk_of_other_nodes_is_not_counted(protocol, packet, more):
    port = WireIn(protocol, more)
    assert port.send(packet) == []
    report = port.feeds[0].report(0)
    assert (report["drops"], report["senders"], report["advice"]) == ({}, [], None)


@pytest.mark.parametrize(
    ("protocol", "last"), [("sacn", sacn(1, b"", 99, options=0x40)), ("wled", wled(2, timeout=0))]
)
def test_a_sender_that_ends_leaves_a_layer_that_someone_else_has_taken(protocol, last):
    port = WireIn(protocol, count=1)
    port.send(SEND[protocol](b"lit"))
    port.canvas.fill(list(b"own"), priority=150)
    port.send(last)
    assert port.shown() == b"own"


def test_raw_udp_is_whole_pixels_and_nothing_else():
    port = WireIn("udpraw", count=2)
    port.send(b"abcdefghi", b"abcd", b"xyz")
    assert (port.frames, port.drops) == ([b"abcdef", b"xyzdef"], {"malformed": 1})


def test_sacn_on_one_address_is_told_that_multicast_is_not_heard():
    (note,) = [n for n in setup_of(strip(1) + entry("sacn", 'listen = "192.0.2.1"')).notes if "input" in n]
    assert note.startswith("inputs[0].listen: on 192.0.2.1, multicast sACN is not heard")
