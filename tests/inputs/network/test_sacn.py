import pytest

from tests.rig.packets import sacn, sacn_sync
from tests.rig.wire_in import WireIn

TINY = "channels_per_universe = 3"


@pytest.fixture
def one():
    return WireIn("sacn", count=1)


@pytest.fixture
def three():
    return WireIn("sacn", TINY, count=3)


def frame(letter, sequence, universes=(1, 2, 3), **options):
    return [sacn(universe, letter * 3, sequence, **options) for universe in universes]


def test_the_highest_priority_wins_until_it_lapses_and_a_shared_cid_is_no_confusion(one):
    one.send(sacn(1, b"low", 50), host="127.0.0.3")
    one.send(sacn(1, b"top", 45, priority=101))
    one.wait(2.4).send(sacn(1, b"low", 51), host="127.0.0.3")
    one.wait(0.2).send(sacn(1, b"LOW", 52), host="127.0.0.3")
    assert (one.frames, one.drops) == ([b"low", b"top", b"LOW"], {"outranked": 1})


@pytest.mark.parametrize(("step", "taken"), [(1, True), (127, True), (0, False), (-19, False), (-20, True)])
@pytest.mark.parametrize("first", [5, 255])
def test_a_sequence_slightly_behind_is_dropped(one, first, step, taken):
    one.send(sacn(1, b"old", first), sacn(1, b"new", first + step))
    assert one.shown() == (b"new" if taken else b"old")


def test_preview_and_other_start_codes_are_not_levels(one):
    one.send(
        sacn(1, b"pre", 1, options=0x80, priority=200),
        sacn(1, b"pap", 2, start_code=0xDD),
        sacn(1, b"yes", 3),
    )
    assert (one.frames, one.drops) == ([b"yes"], {"preview": 1, "start_code": 1})


def test_termination_ends_a_source_at_once_and_its_payload_is_not_shown(one):
    one.send(sacn(1, b"low", 1, cid=2), sacn(1, b"top", 1, priority=150))
    one.send(sacn(1, b"end", 2, priority=150, options=0x40), sacn(1, b"LOW", 2, cid=2))
    one.send(sacn(1, b"end", 3, cid=2, options=0x40))
    assert (one.frames, one.shown()) == ([b"low", b"top", b"LOW"], b"...")


@pytest.mark.parametrize("order", [(1, 2, 3), (3, 2, 1), (2, 1, 3)])
def test_a_frame_shows_whole_when_its_universes_have_come(three, order):
    three.send(*frame(b"a", 1, order), *frame(b"b", 2, order))
    assert three.frames == [b"a" * 9, b"b" * 9]


def test_an_incomplete_frame_shows_on_the_last_universe_a_repeat_or_after_a_few_ms(three):
    three.send(*frame(b"a", 1, (1, 3)), *frame(b"b", 2, (1, 2)), *frame(b"c", 3, (1,)))
    assert three.frames == [b"aaa...aaa", b"bbbbbbaaa"]
    assert three.wait(0.011).frames[2:] == [b"cccbbbaaa"]


def test_sync_is_awaited_only_once_one_has_come_and_only_while_they_come(three):
    three.send(*frame(b"a", 1, sync=9), sacn_sync(9), *frame(b"b", 2, sync=9), sacn_sync(8))
    assert three.wait(1).frames == [b"a" * 9]
    three.send(sacn_sync(9))
    three.wait(2).send(*frame(b"c", 3, sync=9))
    assert three.wait(1).shown() == b"b" * 9
    three.send(*frame(b"d", 4, sync=9))
    assert three.frames[1:] == [b"b" * 9, b"d" * 9]


@pytest.mark.parametrize(
    ("more", "chip", "size"),
    [
        ("", "sk6812", 510),
        ("channels_per_universe = 512", "sk6812", 512),
        ('format = "rgbw"', "sk6812-rgbw", 512),
    ],
)
def test_a_universe_holds_510_or_512_channels_whatever_its_padding(more, chip, size):
    port = WireIn("sacn", more, count=200, chip=chip)
    port.send(sacn(1, (b"a" * size).ljust(512, b"!")), sacn(2, b"b" * 512))
    assert port.shown().rstrip(b"b") == b"a" * size


def test_start_offset_skips_channels():
    port = WireIn("sacn", f"{TINY}\nstart_offset = 4\nuniverse = 10", count=1)
    port.send(sacn(11, b"xab"), sacn(12, b"cxx"))
    assert port.frames == [b"abc"]


def test_tables_of_senders_are_bounded_and_the_winner_stays(one):
    one.send(sacn(1, b"top", priority=200))
    for number in range(1000):
        host = f"127.1.{number >> 8}.{number & 255}"
        one.send(sacn(1, b"low", cid=number), sacn_sync(number), host=host)
    assert one.frames == [b"top"]
    for number in range(1000):
        one.send(sacn(1, b"top", cid=number, priority=200, sync=2 + number), host=f"127.2.0.{number & 255}")
    assert len(one.feeds[0].report(0)["senders"]) == 16
    assert len(one.receiver.multicast) == 17
