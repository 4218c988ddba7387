"""Animations laid out field by field from their specifications, so that a test chooses every patch."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np
from PIL import Image

from tests.media.files import saved

ADAM7 = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2), (1, 0, 2, 1)]


@dataclass
class Patch:
    """`pixels` are rows of samples or of indices. `disposal` has the numbers of the patch's format."""

    pixels: object
    left: int = 0
    top: int = 0
    disposal: int = 0
    blends: bool = False
    clear: int | None = None
    palette: bytes = b""
    interlaced: bool = False
    delay: tuple[int, int] = (5, 100)

    @property
    def size(self):
        return len(self.pixels[0]), len(self.pixels)


def gif(size, palette, patches, background=0):
    """A palette has 16 colours."""
    screen = struct.pack("<HHBBx", *size, 0x83, background)
    return b"GIF89a" + screen + palette + b"".join(map(_gif_image, patches)) + b";"


def _gif_image(patch):
    rows = np.array(patch.pixels, np.uint8)
    if patch.interlaced:
        rows = np.concatenate([rows[::8], rows[4::8], rows[2::4], rows[1::2]])
    # With a code size of 7 and a clear code before each row, every LZW code is one byte.
    data = b"".join(bytes([1 + len(row), 128, *row]) for row in rows) + bytes([1, 129, 0])
    flags = patch.disposal << 2 | (patch.clear is not None)
    control = b"!\xf9\4" + struct.pack("<BHBx", flags, patch.delay[0], patch.clear or 0)
    flags = 0x83 * bool(patch.palette) | 0x40 * patch.interlaced
    descriptor = b"," + struct.pack("<HHHHB", patch.left, patch.top, *patch.size, flags)
    return control + descriptor + patch.palette + b"\7" + data


def png_chunk(name, data):
    return len(data).to_bytes(4) + name + data + zlib.crc32(name + data).to_bytes(4)


def _png_data(pixels, depth, interlaced):
    pixels = np.array(pixels)
    passes = [pixels[y::down, x::across] for y, x, down, across in ADAM7] if interlaced else [pixels]
    rows = (row.reshape(-1, 1) >> np.arange(depth)[::-1] & 1 for each in passes if each.size for row in each)
    return zlib.compress(b"".join(b"\0" + np.packbits(bits).tobytes() for bits in rows))


def _png(size, chunks, color_type, depth, colors, interlaced):
    header = png_chunk(b"IHDR", struct.pack(">IIBBxxB", *size, depth, color_type, interlaced))
    return b"\x89PNG\r\n\x1a\n" + header + colors + b"".join(chunks) + png_chunk(b"IEND", b"")


def png(pixels, color_type=6, depth=8, colors=b"", interlaced=False):
    """`colors` are the chunks PLTE and tRNS."""
    data = png_chunk(b"IDAT", _png_data(pixels, depth, interlaced))
    return _png(Patch(pixels).size, [data], color_type, depth, colors, interlaced)


def apng(size, patches, color_type=6, depth=8, colors=b"", interlaced=False, default=None):
    """`default` is the picture for programs that cannot animate. Each frame's data takes two chunks."""
    chunks, sequence = [png_chunk(b"acTL", struct.pack(">II", len(patches), 0))], iter(range(1 << 31))
    if default is not None:
        chunks.append(png_chunk(b"IDAT", _png_data(default, depth, interlaced)))
    for patch in patches:
        fields = (*patch.size, patch.left, patch.top, *patch.delay, patch.disposal, patch.blends)
        is_default = len(chunks) == 1
        chunks.append(png_chunk(b"fcTL", struct.pack(">IIIIIHHBB", next(sequence), *fields)))
        data = _png_data(patch.pixels, depth, interlaced)
        for part in (data[:5], data[5:]):
            if is_default:
                chunks.append(png_chunk(b"IDAT", part))
            else:
                chunks.append(png_chunk(b"fdAT", next(sequence).to_bytes(4) + part))
    return _png(size, chunks, color_type, depth, colors, interlaced)


def _riff_chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def _uint24(*numbers):
    return b"".join(number.to_bytes(3, "little") for number in numbers)


def webp(size, patches, repeats=1):
    """A patch's corner has even coordinates. Pillow packs its pixels, without loss."""
    frames = b""
    for patch in patches:
        still = saved(Image.fromarray(np.array(patch.pixels, np.uint8)), "WEBP", lossless=True)
        place = _uint24(patch.left // 2, patch.top // 2, *(side - 1 for side in patch.size), 50)
        flags = bytes([(not patch.blends) << 1 | patch.disposal])
        frames += _riff_chunk(b"ANMF", place + flags + still[still.index(b"VP8L") :])
    header = _riff_chunk(b"VP8X", b"\x12\0\0\0" + _uint24(size[0] - 1, size[1] - 1))
    white_background = _riff_chunk(b"ANIM", b"\xff" * 4 + bytes(2))
    return _riff_chunk(b"RIFF", b"WEBP" + header + white_background + frames * repeats)


def with_right_checksums(data):
    """A PNG whose whole chunks have the checksums that their content calls for."""
    mended, at = data[:8], 8
    while at + 12 + (size := int.from_bytes(data[at : at + 4])) <= len(data):
        mended += png_chunk(data[at + 4 : at + 8], data[at + 8 : at + 8 + size])
        at += 12 + size
    return mended + data[at:]


def seeds():
    """Small still and moving pictures in each format, for fuzzers to start from."""
    pictures = [Image.new("RGBA", (6, 4), (80 * n, 9, 200, 255 - 100 * n)) for n in range(3)]
    moving = [
        saved(pictures[0], kind, save_all=True, append_images=pictures[1:], duration=40, **options)
        for kind, options in (("GIF", {"disposal": 2}), ("PNG", {"blend": 1}), ("WEBP", {"lossless": True}))
    ]
    forms = [("JPEG", "RGB"), ("JPEG", "CMYK"), ("PNG", "P"), ("PNG", "LA"), ("PNG", "1"), ("WEBP", "RGB")]
    return moving + [saved(pictures[1].convert(mode), kind) for kind, mode in forms]
