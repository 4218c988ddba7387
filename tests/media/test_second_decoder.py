"""Seeded pictures, compared with what ffmpeg makes of them, or with their specification where it cannot."""

import io
import subprocess
from itertools import product

import numpy as np
import pytest
from PIL import Image

from ledd.media.images import read_frames
from ledd.media.kinds import decoder_for
from tests.media.files import saved
from tests.media.patches import Patch, apng, gif, png, png_chunk, webp
from tests.rig.tools import need

WIDTH, HEIGHT = SIZE = 14, 10
GREY, RGB, INDEXED, GREY_ALPHA, RGBA = 0, 2, 3, 4, 6
SAMPLES = {GREY: 1, RGB: 3, INDEXED: 1, GREY_ALPHA: 2, RGBA: 4}
DEPTHS = {GREY: (1, 2, 4, 8, 16), RGB: (8, 16), INDEXED: (1, 2, 4, 8), GREY_ALPHA: (8, 16), RGBA: (8, 16)}
PNG_FORMS = [(color_type, depth) for color_type, depths in DEPTHS.items() for depth in depths]
with_ffmpeg = pytest.mark.process


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def ours(data, size=SIZE):
    frames = read_frames(io.BytesIO(data), decoder_for(data), size)
    return np.array([list(frame.data) for frame in frames]).reshape(-1, size[1], size[0], 3)


@pytest.fixture
def ffmpeg(tmp_path):
    def run(data, *options):
        (tmp_path / "in").write_bytes(data)
        command = [need("ffmpeg"), "-loglevel", "error", "-i", tmp_path / "in", *options, "-"]
        return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout

    return run


@pytest.fixture
def theirs(ffmpeg):
    def decode(data, size=SIZE):
        options = "-vsync passthrough -sws_flags accurate_rnd+full_chroma_int -f rawvideo -pix_fmt rgba"
        pixels = np.frombuffer(ffmpeg(data, *options.split()), np.uint8)
        return on_black(pixels.reshape(-1, size[1], size[0], 4) / 255)

    return decode


def on_black(rgba):
    return 255 * rgba[..., :3] * rgba[..., 3:]


def assert_close(found, expected, levels):
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() <= levels


def areas(rng, count, grid=1):
    """Yield the left, top, width and height of patches. The first fills the picture."""
    yield 0, 0, WIDTH, HEIGHT
    for _ in range(count - 1):
        left, top = (int(rng.integers(side // 2)) // grid * grid for side in SIZE)
        yield left, top, int(rng.integers(3, WIDTH - left + 1)), int(rng.integers(3, HEIGHT - top + 1))


def gif_patches(rng, first_disposal, clear_shares):
    """After the first patch, every disposal follows every other."""
    disposals = [first_disposal, *np.ravel(list(product(range(4), repeat=2)))]
    first_share, later_share = clear_shares
    return [
        Patch(
            rng.integers(16, size=(height, width)),
            left,
            top,
            disposals[number],
            clear=rng.integers(16) if rng.random() < (later_share if number else first_share) else None,
            palette=rng.bytes(48) if rng.random() < 0.3 else b"",
            interlaced=rng.random() < 0.3,
        )
        for number, (left, top, width, height) in enumerate(areas(rng, len(disposals)))
    ]


@with_ffmpeg
@pytest.mark.parametrize("first_disposal", range(4))
@pytest.mark.parametrize("clear_shares", [(1, 1), (0, 1), (0, 0.5)], ids=["clear", "opaque first", "mixed"])
def test_a_gif_with_transparency(rng, theirs, first_disposal, clear_shares):
    """The background is black, since ffmpeg shows it behind opaque patches, where browsers do not."""
    data = gif(SIZE, bytes(3) + rng.bytes(45), gif_patches(rng, first_disposal, clear_shares))
    assert_close(ours(data), theirs(data), 0.01)


@with_ffmpeg
@pytest.mark.parametrize("first_disposal", range(4))
def test_an_opaque_gif_restores_its_background_colour(rng, theirs, first_disposal):
    data = gif(SIZE, rng.bytes(48), gif_patches(rng, first_disposal, (0, 0)), background=5)
    assert_close(ours(data), theirs(data), 0.01)


@with_ffmpeg
def test_a_gif_is_cut_to_its_screen(rng, theirs):
    patches = [Patch(rng.integers(16, size=(HEIGHT, WIDTH)), at, at, disposal=3) for at in (0, 4, 2)]
    data = gif(SIZE, rng.bytes(48), patches)
    assert_close(ours(data), theirs(data), 0.01)


class Colors:
    """One form of PNG, with a seeded palette or transparent colour."""

    def __init__(self, rng, color_type, depth):
        self._rng, self._type, self._top = rng, color_type, (1 << depth) - 1
        self._clear = rng.integers(1, self._top + 1, SAMPLES[color_type])
        self._palette = rng.integers(256, size=(256, 4), dtype=np.uint8)[: self._top + 1]
        chunks = b""
        if color_type == INDEXED:
            chunks = png_chunk(b"PLTE", self._palette[:, :3].tobytes())
            chunks += png_chunk(b"tRNS", self._palette[:, 3].tobytes())
        elif color_type in (GREY, RGB):
            chunks = png_chunk(b"tRNS", self._clear.astype(">u2").tobytes())
        self.form = {"color_type": color_type, "depth": depth, "colors": chunks}

    def pixels(self, width, height):
        pixels = self._rng.integers(self._top + 1, size=(height, width, SAMPLES[self._type]))
        pixels[self._rng.random((height, width)) < 0.2] = self._clear
        if self._type in (GREY_ALPHA, RGBA):
            for alpha in (0, self._top):
                pixels[self._rng.random((height, width)) < 0.2, -1] = alpha
        return pixels

    def rgba(self, pixels):
        """Return what the PNG specification says that pixels mean, from 0 to 1."""
        if self._type == INDEXED:
            return self._palette[pixels[..., 0]] / 255
        if self._type in (GREY, RGB):
            pixels = np.dstack([pixels, self._top * (pixels != self._clear).any(axis=2)])
        return pixels[..., [0, 0, 0, 1] if self._type in (GREY, GREY_ALPHA) else [0, 1, 2, 3]] / self._top

    def patches(self, first, disposals=3, grid=1):
        """After the first patch, every disposal and blend follows every other."""
        ways = list(product(range(disposals), (False, True)))
        order = [first, *(way for pair in product(ways, repeat=2) for way in pair)]
        return [
            Patch(self.pixels(width, height), left, top, *way)
            for way, (left, top, width, height) in zip(order, areas(self._rng, len(order), grid), strict=True)
        ]

    def specified(self, patches):
        """Follow the APNG specification, with alpha on the canvas. WebP's has the same rules."""
        canvas, frames = np.zeros((HEIGHT, WIDTH, 4)), []
        for patch in patches:
            area = canvas[patch.top :, patch.left :][: patch.size[1], : patch.size[0]]
            before, new = area.copy(), self.rgba(patch.pixels)
            behind = before[..., 3:] * (1 - new[..., 3:]) * patch.blends
            alpha = new[..., 3:] + behind
            area[..., :3] = (new[..., :3] * new[..., 3:] + before[..., :3] * behind) / alpha.clip(1e-9)
            area[..., 3:] = alpha
            frames.append(on_black(canvas))
            area[:] = [area, 0, before][patch.disposal]
        return np.array(frames)


@with_ffmpeg
@pytest.mark.parametrize(("color_type", "depth"), PNG_FORMS)
def test_a_png_of_each_colour_type_and_depth(rng, theirs, color_type, depth):
    """ffmpeg ignores the transparent level of grey below 8 bits. The specification's test has that."""
    colors = Colors(rng, color_type, depth)
    form = colors.form | ({"colors": b""} if color_type == GREY and depth < 8 else {})
    data = png(colors.pixels(*SIZE), **form)
    assert_close(ours(data), theirs(data), 2.5 if depth == 16 else 0.5)


@pytest.mark.parametrize("interlaced", [False, True])
@pytest.mark.parametrize(("color_type", "depth"), PNG_FORMS)
def test_a_png_follows_its_specification(rng, color_type, depth, interlaced):
    colors = Colors(rng, color_type, depth)
    pixels = colors.pixels(*SIZE)
    found = ours(png(pixels, **colors.form, interlaced=interlaced))
    assert_close(found[0], on_black(colors.rgba(pixels)), 2.5 if depth == 16 else 0.5)


@with_ffmpeg
@pytest.mark.parametrize("first", list(product(range(3), (False, True))))
@pytest.mark.parametrize("color_type", [RGBA, INDEXED])
def test_an_apng_with_each_disposal_and_blend(rng, theirs, color_type, first):
    colors = Colors(rng, color_type, 8)
    data = apng(SIZE, colors.patches(first), **colors.form)
    assert_close(ours(data), theirs(data), 4)  # ffmpeg rounds down at each blend


@pytest.mark.parametrize("default", [False, True])
@pytest.mark.parametrize(("color_type", "depth"), PNG_FORMS)
def test_an_apng_of_each_form_follows_its_specification(rng, color_type, depth, default):
    """ffmpeg 5 cannot blend 16 bits, and misdraws animations of fewer than 8."""
    colors = Colors(rng, color_type, depth)
    patches = colors.patches((2, True))
    picture = colors.pixels(*SIZE) if default else None
    data = apng(SIZE, patches, **colors.form, interlaced=default, default=picture)
    assert_close(ours(data), colors.specified(patches), 3 if depth == 16 else 1.5)


@pytest.mark.parametrize("first", list(product(range(2), (False, True))))
def test_an_animated_webp_follows_its_specification(rng, first):
    """ffmpeg 5 cannot decode it. The background colour is only a hint, which browsers ignore too."""
    colors = Colors(rng, RGBA, 8)
    patches = colors.patches(first, disposals=2, grid=2)
    assert_close(ours(webp(SIZE, patches)), colors.specified(patches), 4)


def photo(rng, mode="RGB"):
    """It is smooth, since decoders may differ in how they enlarge the chroma."""
    corners = rng.integers(70, 190, (2, 2, 4), np.uint8)
    return Image.fromarray(corners).resize(SIZE, Image.Resampling.BILINEAR).convert(mode)


@with_ffmpeg
@pytest.mark.parametrize("mode", ["RGB", "RGBA"])
@pytest.mark.parametrize(("lossless", "levels"), [(True, 0.5), (False, 8)])
def test_a_still_webp(rng, theirs, mode, lossless, levels):
    data = saved(photo(rng, mode), "WEBP", lossless=lossless)
    assert_close(ours(data), theirs(data), levels)


@with_ffmpeg
@pytest.mark.parametrize("progressive", [False, True])
@pytest.mark.parametrize(("mode", "subsampling"), [("L", 0), ("CMYK", 0), ("RGB", 0), ("RGB", 1), ("RGB", 2)])
def test_a_jpeg(rng, theirs, mode, subsampling, progressive):
    data = saved(photo(rng, mode), "JPEG", subsampling=subsampling, progressive=progressive)
    assert_close(ours(data), theirs(data), 8 if subsampling else 2)


@with_ffmpeg
@pytest.mark.parametrize(
    "options", ["-vf setsar=0 -f mjpeg", "-vf setsar=0 -bitexact -f mjpeg", "-f gif", "-f apng"]
)
def test_what_ffmpeg_writes(rng, ffmpeg, theirs, options):
    data = ffmpeg(saved(photo(rng), "PNG"), *options.split())
    assert_close(ours(data), theirs(data), 2)


@with_ffmpeg
@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_jpeg_is_turned_upright(rng, theirs, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = saved(photo(rng), "JPEG", subsampling=0, exif=exif)
    size = SIZE[::-1] if orientation >= 5 else SIZE
    assert_close(ours(data, size), theirs(data, size), 2)


@with_ffmpeg
def test_a_picture_of_many_bands_is_averaged(rng, theirs):
    pixels = rng.integers(256, size=(HEIGHT, WIDTH, 4), dtype=np.uint8)
    large = Image.fromarray(pixels.repeat(70, axis=0).repeat(70, axis=1))
    data = saved(large, "PNG", save_all=True, append_images=[large.rotate(180)])
    expected = theirs(data, large.size).reshape(2, HEIGHT, 70, WIDTH, 70, 3).mean(axis=(2, 4))
    assert_close(ours(data), expected, 1)
