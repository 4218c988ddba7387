import io
import random
import struct

import pytest

from ledd import LeddError
from ledd.media.fseq import Show
from ledd.media.kinds import file_kind
from tests.media.files import fseq

FRAMES = [random.Random(number).randbytes(12) for number in range(5)]
FORMS = [{"version": 1}, {}, {"packing": "zlib"}, {"packing": "zstd"}]


def read(data, first=0, size=12):
    return [frame.data for frame in Show(io.BytesIO(data)).frames(first, size)]


def refusal(data, *window):
    with pytest.raises(LeddError) as raised:
        read(data, *window)
    return raised.value


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_its_frames_and_their_time(form):
    data = fseq(FRAMES, step_ms=25, **form) + b"other data may follow"
    assert file_kind(data) == "FSEQ"
    assert list(Show(io.BytesIO(data)).frames(0, 12)) == [(frame, 0.025) for frame in FRAMES]
    assert read(data, 9, 6) == [frame[9:] + bytes(3) for frame in FRAMES]


@pytest.mark.parametrize("packing", [None, "zlib", "zstd"])
def test_a_sparse_show_puts_its_ranges_in_their_places(packing):
    data = fseq([b"abcdefghi"], packing=packing, ranges=[(70_000, 3), (70_006, 6)])
    assert read(data, 69_999, 11) == [b"\0abc\0\0\0defg"]
    assert "from 70001 to 70012" in refusal(data).message


@pytest.mark.parametrize("packing", ["zlib", "zstd"])
def test_many_blocks_and_frames_longer_than_a_read(packing):
    frames = [bytes([number % 256] * 12) for number in range(300)]
    assert read(fseq(frames, packing=packing, per_block=1)) == frames
    frames = [random.Random(number).randbytes(200_000) for number in range(3)]
    assert read(fseq(frames, packing=packing), 199_000, 1000) == [frame[199_000:] for frame in frames]


@pytest.mark.parametrize("form", FORMS)
def test_a_show_cut_anywhere_is_refused_before_it_plays(form):
    data = fseq(FRAMES, **form)
    for size in range(len(data)):
        with pytest.raises(LeddError, match="cut short"):
            Show(io.BytesIO(data[:size]))


def patched(data, at, value):
    return data[:at] + value + data[at + len(value) :]


@pytest.mark.parametrize("packing", ["zlib", "zstd"])
@pytest.mark.parametrize(
    ("at", "value", "words"),
    [
        (7, b"\3", "version 3"),
        (10, struct.pack("<I", 1 << 31), "The limits are"),
        (14, struct.pack("<I", 0xFFFFFFFF), "The limits are"),
        (14, struct.pack("<I", 9), "too few frames"),
        (18, b"\0", "no frame time"),
        (20, b"\7", "compression is unknown"),
        (40, b"\x63", "out of order"),
        (80, b"junk", "cannot be unpacked"),
    ],
)
def test_a_wrong_field_is_named(packing, at, value, words):
    assert words in refusal(patched(fseq(FRAMES, packing=packing), at, value)).message


@pytest.mark.parametrize("start", [24, 28, 32])
def test_the_frames_of_a_plain_show_may_start_inside_the_usual_header(start):
    header = patched(fseq(FRAMES)[:start], 4, struct.pack("<H", start))
    assert read(header + b"".join(FRAMES)) == FRAMES


def test_a_show_shorter_than_the_usual_header_is_played():
    assert read(patched(fseq([b"abc"])[:24], 4, b"\x18\0") + b"abc", 0, 3) == [b"abc"]


@pytest.mark.parametrize("form", [{}, {"packing": "zstd"}, {"ranges": [(0, 12)]}])
def test_frames_that_would_start_inside_a_field_in_use_are_refused(form):
    start = b"\x18\0" if form else b"\x17\0"
    assert "contradicts itself" in refusal(patched(fseq(FRAMES, **form), 4, start)).message


@pytest.mark.parametrize("packing", [None, "zlib", "zstd"])
@pytest.mark.parametrize("stated", [112, 5_000_000])
def test_a_sparse_show_may_state_the_channels_of_the_whole_show(packing, stated):
    data = fseq(FRAMES, packing=packing, ranges=[(100, 5), (105, 7)])
    assert read(patched(data, 10, struct.pack("<I", stated)), 100) == FRAMES


def test_a_sparse_show_that_states_fewer_channels_than_its_ranges_is_refused():
    data = patched(fseq(FRAMES, ranges=[(0, 12)]), 10, struct.pack("<I", 11))
    assert "contradicts itself" in refusal(data).message


@pytest.mark.parametrize("packing", ["zlib", "zstd"])
def test_a_packed_show_without_a_table_is_one_block_as_in_fpp(packing):
    assert read(patched(fseq(FRAMES, packing=packing, per_block=5), 32, bytes(8))) == FRAMES
