import pytest

from ledd.inputs.network.receiver import Node
from tests.rig.packets import ART_POLL, ART_SYNC, artnet
from tests.rig.wire_in import WireIn


@pytest.fixture
def port():
    return WireIn("artnet", "channels_per_universe = 3", count=2)


@pytest.mark.parametrize("sequences", [(0, 0, 0), (255, 1, 2), (255, 0, 1), (7, 7, 7), (9, 5, 1)])
def test_any_way_of_counting_is_taken(sequences):
    port = WireIn("artnet", count=1)
    port.send(*(artnet(0, data, n) for data, n in zip((b"one", b"two", b"six"), sequences, strict=True)))
    assert port.frames == [b"one", b"two", b"six"]


def test_a_length_one_over_the_data_is_clamped(port):
    port.send(artnet(0, b"abc", stated=4), artnet(1, b"def", stated=4))
    assert port.frames == [b"abcdef"]


def test_an_unmapped_universe_is_logged_once_with_the_setting(caplog):
    port = WireIn("artnet", count=1)
    port.send(*[artnet(1, b"abc")] * 50)
    (record,) = caplog.records
    assert "set universe = 1" in record.getMessage()
    port.send(*(artnet(universe, b"abc") for universe in range(2, 5000)))
    assert len(caplog.records) == 6


def test_a_sender_that_counts_from_one_is_told_its_first_universe_not_its_last(port, caplog):
    port.send(artnet(1, b"abc"), artnet(2, b"def"))
    assert "set universe = 1" in caplog.text
    assert "set universe = 1" in port.feeds[0].report(0)["advice"]


def test_after_an_artsync_data_is_held_until_the_next_or_for_four_seconds(port):
    port.send(ART_SYNC, artnet(0, b"aaa"), artnet(1, b"aaa"))
    port.send(ART_SYNC, host="127.0.0.3")
    assert port.wait(1).frames == []
    port.send(ART_SYNC)
    port.wait(3.9).send(artnet(0, b"bbb"), artnet(1, b"bbb"))
    port.wait(0.2).send(artnet(0, b"ccc"), artnet(1, b"ccc"))
    assert port.frames == [b"aaaaaa", b"cccccc"]


def test_a_poll_gets_a_reply_for_each_universe():
    port = WireIn("artnet", "universe = 0x123F", count=171)
    replies = port.send(ART_POLL)
    assert {(len(reply), reply[:16]) for reply in replies} == {
        (239, b"Art-Net\0\x00\x21\x7f\0\0\x09\x36\x19")
    }
    # Net, sub-net, number of ports, port type, output universe, bind index.
    fields = [tuple(reply[at] for at in (18, 19, 173, 174, 190, 211)) for reply in replies]
    assert fields == [(0x12, 3, 1, 0x80, 15, 1), (0x12, 4, 1, 0x80, 0, 2)]
    assert len(port.send(*[ART_POLL] * 500)) == 2 * 5


def test_a_still_picture_that_is_repeated_every_four_seconds_stays_lit(port):
    for _ in range(3):
        port.send(artnet(0, b"abc"), artnet(1, b"def"))
        assert port.wait(4).shown() == b"abcdef"
    assert (port.wait(5.9).shown(), port.wait(0.2).shown()) == (b"abcdef", b"......")


def test_a_poll_reply_has_the_machines_name_its_mac_and_a_status(port):
    port.receiver.node_at = {"127.0.0.9": Node("porch-pi-with-a-long-name", b"\xb8\x27\xeb123")}.get
    idle, _, busy, _ = port.send(ART_POLL, artnet(0, b"abc"), ART_POLL)
    assert (idle[26:44], idle[201:207]) == (b"porch-pi-with-a-l\0", b"\xb8\x27\xeb123")
    assert idle[44:108].rstrip(b"\0") == b"ledd on porch-pi-with-a-long-name: desk"
    assert (idle[23] >> 6, idle[108:113], idle[182], busy[182]) == (3, b"#0001", 0, 0x80)


def test_a_broadcast_show_may_hold_universes_for_other_nodes(port):
    port.send(artnet(0, b"abc"), artnet(1, b"def"), artnet(2, b"ghi"), broadcast=True)
    assert (port.shown(), port.drops, port.advice) == (b"abcdef", {}, None)
    port.send(artnet(1, b"abc"), artnet(2, b"def"), host="127.0.0.3", broadcast=True)
    assert "set universe = 1" in port.advice
