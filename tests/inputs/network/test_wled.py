import pytest

from tests.rig.packets import wled
from tests.rig.wire_in import WireIn


def test_each_mode_writes_its_pixels_and_leaves_the_rest():
    port = WireIn("wled", count=2, chip="sk6812-rgbw")
    port.send(
        wled(2, b"abcdef"),
        wled(1, b"\1xyz\7!!!"),
        wled(3, b"ABCD"),
        wled(5, b"\0\1EFGH"),
        wled(4, b"\0\1ijk"),
    )
    assert port.frames == [b"abc.def.", b"abc.xyz.", b"ABCDxyz.", b"ABCDEFGH", b"ABC.ijk."]


def test_the_packet_sets_the_timeout_and_two_bytes_keep_it_alive():
    port = WireIn("wled", count=1)
    port.send(wled(2, b"abc", timeout=5))
    port.wait(4).send(wled(2, timeout=5))
    assert (port.wait(4.9).shown(), port.wait(0.2).shown()) == (b"abc", b"...")


def test_255_holds_0_releases_without_showing_and_mode_0_is_ignored():
    port = WireIn("wled", count=1)
    port.send(wled(2, b"abc", timeout=255), wled(0, b"xyz", timeout=0))
    assert port.wait(9999).shown() == b"abc"
    port.send(wled(2, b"end", timeout=0))
    assert (port.frames, port.shown()) == ([b"abc"], b"...")


def test_timeout_s_replaces_the_packets():
    port = WireIn("wled", "timeout_s = 0.5", count=1)
    port.send(wled(2, b"abc", timeout=60))
    assert port.wait(0.6).shown() == b"..."


def dnrgb(start, count, level):
    return wled(4, start.to_bytes(2) + bytes([level]) * 3 * count)


@pytest.mark.parametrize(
    "first", [dnrgb(0, 489, 1) + b"\1\1\1", wled(2, b"\1" * 3 * 490)], ids=["DNRGB", "DRGB"]
)
def test_a_frame_in_two_packets_shows_whole(first):
    port = WireIn("wled", count=600)
    port.send(first)
    port.wait(0.001).send(dnrgb(490, 110, 1))
    assert port.frames == [b"\1" * 1800]


def test_a_frame_that_lacks_its_end_shows_when_the_next_begins_or_after_10_ms():
    port = WireIn("wled", count=3)
    port.send(dnrgb(0, 1, 65), dnrgb(1, 1, 65), dnrgb(0, 1, 66), dnrgb(1, 1, 66))
    assert port.wait(0.009).frames == [b"AAAAAA..."]
    assert port.wait(0.002).frames[1:] == [b"BBBBBB..."]
