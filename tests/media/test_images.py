import io
import struct
import zlib

import pytest
from PIL import Image

from ledd import LeddError
from ledd.media.images import read_frames
from ledd.media.kinds import file_kind
from tests.media.files import picture
from tests.rig.daemon import BLACK, BLUE, GREEN, RED

CLEAR = (255, 255, 255, 0)
KINDS = ["GIF", "PNG", "WEBP"]


def read(data, size=(2, 1), **options):
    frames = read_frames(io.BytesIO(data), file_kind(data), size, **options)
    return [
        ([tuple(each[at : at + 3]) for at in range(0, len(each), 3)], seconds) for each, seconds in frames
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_each_frame_has_its_own_time_and_clear_pixels_are_dark(kind):
    options = {"disposal": 2} if kind == "GIF" else {}
    data = picture(kind, [[RED, CLEAR]], [[CLEAR, BLUE]], [[GREEN, GREEN]], duration=[40, 250, 70], **options)
    assert read(data) == [([RED, BLACK], 0.04), ([BLACK, BLUE], 0.25), ([GREEN, GREEN], 0.07)]


def test_a_gif_without_times_plays_as_in_a_browser():
    assert [seconds for _, seconds in read(picture("GIF", [[RED]], [[BLUE]], duration=[0, 10]))] == [0.1, 0.1]


def test_a_picture_keeps_its_shape_unless_it_is_stretched():
    data = picture("PNG", [[RED], [BLUE]])
    assert read(data, (4, 4))[0][0] == [BLACK, RED, RED, BLACK] * 2 + [BLACK, BLUE, BLUE, BLACK] * 2
    assert read(data, (3, 2), stretch=True)[0][0] == [RED] * 3 + [BLUE] * 3


def test_shrinking_averages_and_a_clear_pixel_lends_no_colour():
    assert read(picture("PNG", [[(200, 0, 0), CLEAR], [(0, 0, 200, 128), CLEAR]]), (1, 1))[0][0] == [
        (50, 0, 25)
    ]


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def test_deep_grey_and_a_turned_photo():
    assert read(saved(Image.new("I;16", (2, 1), 257 * 60), "PNG"))[0][0] == [(60, 60, 60)] * 2
    photo, exif = Image.new("L", (64, 128)), Image.Exif()
    photo.paste(255, (0, 0, 64, 64))
    exif[0x0112] = 6  # to be turned clockwise, so its top goes to the right
    (left, right), _ = read(saved(photo, "JPEG", exif=exif))[0]
    assert (left[0] < 9, right[0] > 246) == (True, True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_cut_anywhere_is_refused_or_has_lost_nothing(kind):
    data = picture(kind, [[RED, GREEN]], [[GREEN, BLUE]], [[BLUE, RED]], duration=50)
    for size in range(16, len(data)):
        try:
            assert read(data[:size]) == read(data)
        except LeddError as error:
            assert "cut short" in error.message


@pytest.mark.parametrize("side", [5000, 60_000])
def test_too_many_pixels_are_refused_from_the_header(side):
    data = picture("PNG", [[RED]])
    header = b"IHDR" + struct.pack(">II", side, side) + data[24:29]
    with pytest.raises(LeddError, match="too large"):
        read(data[:12] + header + zlib.crc32(header).to_bytes(4) + data[33:])
