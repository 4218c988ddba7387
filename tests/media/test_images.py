import io
import struct
import zlib

import pytest
from PIL import Image

from ledd import LeddError
from ledd.media.images import read_frames
from ledd.media.kinds import decoder_for, file_kind
from tests.media.files import picture, saved
from tests.media.patches import Patch, apng, gif, png_chunk, webp
from tests.rig.daemon import BLACK, BLUE, GREEN, RED

CLEAR = (255, 255, 255, 0)
KINDS = ["GIF", "PNG", "WEBP"]


def read(data, size=(2, 1), **options):
    frames = read_frames(io.BytesIO(data), decoder_for(data), size, **options)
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


PALETTE = bytes([*RED, *GREEN, *BLUE]).ljust(48, b"\xff")
PHOTO = saved(Image.new("L", (2, 1), 128), "JPEG")


def test_a_gif_that_starts_opaque_clears_to_dark():
    patches = [Patch([[1, 1]], disposal=2), *(Patch([row], disposal=2, clear=3) for row in ([2, 3], [3, 2]))]
    shown = [pixels for pixels, _ in read(gif((2, 1), PALETTE, patches))]
    assert shown == [[GREEN, GREEN], [BLUE, BLACK], [BLACK, BLUE]]


def test_a_gif_whose_screen_has_no_size_takes_that_of_its_first_image():
    assert read(gif((0, 0), PALETTE, [Patch([[1, 2]])]))[0][0] == [GREEN, BLUE]


def test_half_clear_blue_over_a_clear_canvas_is_half_as_bright():
    data = apng((1, 1), [Patch([[CLEAR]]), Patch([[(0, 0, 255, 128)]], blends=True)])
    assert read(data, (1, 1))[1][0] == [(0, 0, 128)]


@pytest.mark.parametrize(("delay", "seconds"), [((1, 200), 0.005), ((3, 0), 0.03), ((0, 1), 0.1)])
def test_an_apng_states_its_times_as_fractions(delay, seconds):
    assert read(apng((1, 1), [Patch([[CLEAR]], delay=delay)]))[0][1] == seconds


@pytest.mark.parametrize("patch", [Patch([[CLEAR]], left=1), Patch([[CLEAR]], disposal=3)])
def test_an_apng_that_breaks_its_specification_is_refused(patch):
    with pytest.raises(LeddError, match="damaged"):
        read(apng((1, 1), [Patch([[CLEAR]]), patch]))


@pytest.mark.parametrize(
    "first",
    [b"", b"\xff", b"\xff\xfe\0\4hi", b"\xff\xe0\0\6AVI1", b"\xff\xed\0\2", b"\xff\xdd\0\4\0\0"],
    ids=["tables", "fill byte", "comment", "webcam", "APP13", "restart interval"],
)
def test_a_jpeg_may_start_with_any_segment(first):
    assert read(PHOTO[:2] + first + PHOTO[20:])[0][0] == [(128, 128, 128)] * 2


def test_raw_pixels_that_start_like_a_jpeg_are_no_file():
    assert file_kind(bytes([255, 216, 255]) * 6) is None


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_damaged_exif_data_is_ignored(kind):
    data = saved(Image.new("L", (2, 1)), kind, exif=b"Exif\0\0nonsense", dpi=(72, 72))
    assert read(data)[0][0] == [BLACK] * 2


@pytest.mark.parametrize(("kind", "frames"), [("PNG", 1), ("PNG", 2), ("WEBP", 1), ("WEBP", 2)])
def test_other_kinds_are_turned_upright_too(kind, frames):
    exif = Image.Exif()
    exif[0x0112] = 6
    data = picture(kind, *[[[RED], [BLUE]], [[BLUE], [RED]]][:frames], exif=exif.tobytes())
    assert read(data)[0][0] == [BLUE, RED]


def animation(kind, frames):
    if kind == "GIF":
        one = gif((1, 1), PALETTE, [Patch([[0]])])
        return one[:61] + one[61:-1] * frames + b";"
    if kind == "PNG":
        return apng((1, 1), [Patch([[CLEAR]])] * frames)
    return webp((1, 1), [Patch([[CLEAR]])], repeats=frames)


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_is_read_no_further_than_the_limit_on_frames(kind):
    data = animation(kind, 12_000)
    file = io.BytesIO(data)
    with pytest.raises(LeddError, match="more than 10,000 frames"):
        read_frames(file, kind, (1, 1))
    assert file.tell() < 0.85 * len(data)


@pytest.mark.parametrize("kind", KINDS)
def test_as_many_frames_as_the_limit_are_played(kind, monkeypatch):
    monkeypatch.setattr("ledd.media.reel.MAX_FRAMES", 5)
    assert len(read(animation(kind, 5))) == 5


@pytest.mark.parametrize(
    ("data", "at", "filler"),
    [
        (animation("GIF", 1), 61, b"!\xfe\0"),
        (picture("PNG", [[RED]]), 33, png_chunk(b"prVt", b"")),
        (PHOTO, 2, b"\xff\xe5\0\2"),
        (b"RIFF\0\0\0\1" + animation("WEBP", 1)[8:], 30, b"JUNK\0\0\0\0"),
    ],
    ids=["GIF", "PNG", "JPEG", "WEBP"],
)
def test_endless_empty_chunks_are_refused(data, at, filler):
    with pytest.raises(LeddError, match="more than 100,000 chunks"):
        read(data[:at] + filler * 100_001 + data[at:])


def large(kind, **options):
    return saved(Image.new("RGB", (1600, 1200)), kind, **options)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        ("GIF", {}),
        ("PNG", {}),
        ("WEBP", {"method": 0}),
        ("WEBP", {"lossless": True}),
        ("WEBP", {"method": 0, "exif": b"II*\0"}),
        ("JPEG", {"progressive": True}),
    ],
)
def test_a_picture_that_needs_more_memory_than_is_free_is_refused_with_the_fix(kind, options):
    with pytest.raises(LeddError, match=r"needs about \d\d MB of memory, and 20 MB are free. Scale it down"):
        read(large(kind, **options), free_bytes=20e6)


def test_a_jpeg_in_one_scan_needs_little_memory():
    assert len(read(large("JPEG"), free_bytes=20e6)) == 1


def test_a_jpeg_with_a_scan_for_each_component_counts_at_its_full_size():
    data = large("JPEG").replace(b"\xff\xda\0\x0c\3\1\0\2\x11\3\x11", b"\xff\xda\0\x08\1\1\0")
    with pytest.raises(LeddError, match="20 MB are free"):
        read(data, free_bytes=20e6)
