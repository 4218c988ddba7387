import json

import pytest

from tests.rig.canvas import strip
from tests.rig.packets import ddp
from tests.rig.wire_in import WireIn, entry


@pytest.fixture
def port():
    return WireIn("ddp")


@pytest.mark.parametrize("kind", [0x00, 0x01, 0x03, 0x0A, 0x0B, 0x0D, 0x8B])
def test_every_rgb_type_byte_is_taken(port, kind):
    port.send(ddp(b"abcdef", kind=kind))
    assert port.shown() == b"abcdef......"


@pytest.mark.parametrize(("kind", "more"), [(0x1A, ""), (0x1B, ""), (0x9B, ""), (0x00, 'format = "rgbw"')])
def test_rgbw_comes_by_type_or_by_format(kind, more):
    port = WireIn("ddp", more, count=2, chip="sk6812-rgbw")
    port.send(ddp(b"abcdefgh", kind=kind))
    assert port.shown() == b"abcdefgh"


def test_the_buffer_is_kept_and_filled_by_byte_offset_and_clipped(port):
    port.send(ddp(b"abcdefghijkl"), ddp(b"XY", 4, timecode=True, ident=255), ddp(b"123456", 10))
    assert port.shown() == b"abcdXYghij12"


def test_each_packet_shows_until_the_first_push_and_then_only_a_push_does(port):
    port.send(
        ddp(b"aaa", push=False), ddp(b"bbb", 3), ddp(b"ccc", push=False), ddp(b"ddd", 3, push=False), ddp()
    )
    assert [frame[:6] for frame in port.frames] == [b"aaa...", b"aaabbb", b"cccddd"]


def test_another_hosts_push_shows_nothing_and_a_sender_may_stop_pushing(port):
    port.send(ddp(), ddp(b"aaa", push=False))
    port.send(ddp(), host="127.0.0.3")
    assert port.frames == []
    port.wait(3).send(ddp(b"bbb", push=False))
    assert port.frames == [b"bbb........."]


def test_a_push_past_the_end_of_the_target_still_shows_the_frame(port):
    port.send(ddp(), ddp(b"a" * 12, push=False), ddp(b"bbb", 1440))
    assert port.frames == [b"a" * 12]


def test_inputs_on_one_port_divide_the_show_by_start_offset():
    config = strip(1) + strip(1, name="shelf")
    port = WireIn(
        "ddp",
        config=config
        + entry("ddp", 'target = "desk"\nstart_offset = 9000')
        + entry("ddp", 'target = "shelf"\nstart_offset = 9003'),
    )
    port.send(ddp(b"xyzabcdef", 8997))
    assert (port.shown(), port.shown("shelf")) == (b"abc", b"def")


def test_data_that_misses_the_target_is_logged_once_with_the_setting(port, caplog):
    port.send(ddp(b"abc", 9000), ddp(b"abc", 10440), ddp(b"abc", 9000))
    (record,) = caplog.records
    assert "start_offset = 9000" in record.getMessage()
    assert (port.frames, port.drops) == ([], {"outside_target": 3})


def test_discovery_is_answered_as_xlights_reads_it_and_at_a_limited_rate(port):
    status, config = port.send(*(ddp(flags=0x42, push=False, ident=ident) for ident in (251, 250)))
    assert (status[0], status[3], config[3], int.from_bytes(status[8:10])) == (
        0x45,
        251,
        250,
        len(status) - 10,
    )
    assert {"man", "mod", "ver"} <= set(json.loads(status[10:])["status"])
    assert json.loads(config[10:])["config"]["ports"] == [{"port": 1, "ts": "0", "l": "4", "ss": 0}]
    assert len(port.send(*[ddp(flags=0x42, ident=251)] * 1000)) == 4
    assert len(port.wait(1).send(*[ddp(flags=0x42, ident=251)] * 1000)) == 2
    assert port.wait(9).send(status) == []


def test_the_picture_beneath_comes_back_after_the_timeout(port):
    port.canvas.fill(list(b"zzz"))
    port.send(ddp(b"abc"))
    assert (port.wait(2.4).shown(), port.wait(0.2).shown()) == (b"abc" + b"z" * 9, b"z" * 12)


def test_id_0_is_taken_as_the_display(port):
    port.send(ddp(b"abc", ident=0))
    assert port.shown() == b"abc........."


@pytest.mark.parametrize("count", [4, 3000])
def test_rgbw_that_is_not_marked_is_told_of_format(count):
    port, data = WireIn("ddp", count=count, judged=False), b"abcd" * count
    port.send(ddp(data[:3], kind=0))
    assert port.advice is None
    port.send(*(ddp(data[at : at + 1440], at, kind=0, push=False) for at in range(0, len(data), 1440)))
    assert 'set format = "rgbw"' in port.advice


@pytest.mark.parametrize(("kind", "form"), [(0x0C, "rgb"), (0x1C, "rgbw")])
def test_an_unknown_type_is_told_of_the_format_that_it_names(port, kind, form):
    port.send(ddp(b"abcdef", kind=kind))
    assert f'format = "{form}".' in port.advice
