"""Split a GIF into its patches. The names are those of the GIF89a specification."""

import io
import struct
from functools import partial
from itertools import count
from typing import IO

from PIL import Image

from ledd.media.patches import BLACK, Animation, Disposal, Patch
from ledd.media.reel import Reel, check_counts

_IMAGE, _EXTENSION, _TRAILER = b",!;"
_GRAPHIC_CONTROL = 0xF9
_NO_CONTROL = bytes(4)
_DISPOSALS = {2: Disposal.BACKGROUND, 3: Disposal.PREVIOUS}
_LEAST_MS = 20
"""Browsers take a shorter time for none, and files are made for them."""


def read(file: IO[bytes]) -> Reel:
    """A file that ends before its trailer raises IndexError or struct.error."""
    width, height, flags, background_index = struct.unpack("<6xHHBBx", file.read(13))
    colors = _color_table(file, flags)
    patches: list[Patch] = []
    control, has_transparency = _NO_CONTROL, False
    for blocks in count():
        check_counts(len(patches), blocks)
        introducer = file.read(1)[0]
        if introducer == _TRAILER:
            break
        if introducer == _EXTENSION:
            label, data = file.read(1)[0], _sub_blocks(file)
            if label == _GRAPHIC_CONTROL:
                control = data[1:5]
        elif introducer == _IMAGE:
            patches.append(_patch(file, control, bytes([flags, 0, 0]) + colors))
            has_transparency |= bool(control[0] & 1)
            control = _NO_CONTROL
    # As in browsers, a screen that is too small grows to fit the first image.
    first = patches[0]
    size = max(width, first.left + first.size[0]), max(height, first.top + first.size[1])
    # A file with transparency is meant to be seen through, whatever background colour it names.
    background = tuple(colors[3 * background_index :][:3])
    if has_transparency or not background:
        background = BLACK
    return Animation(size, patches, partial(Image.open, formats=["GIF"]), background).reel(1)


def _patch(file: IO[bytes], control: bytes, screen_colors: bytes) -> Patch:
    left, top, width, height, flags = struct.unpack("<HHHHB", file.read(9))
    control_flags, delay_cs = struct.unpack("<BHx", control)
    size = struct.pack("<HH", width, height)
    still = [
        b"GIF89a" + size + screen_colors,
        bytes([_EXTENSION, _GRAPHIC_CONTROL, 4, control_flags & 1, 0, 0, control[3], 0]),
        bytes([_IMAGE, 0, 0, 0, 0, *size, flags]) + _color_table(file, flags),
        file.read(1),  # the LZW code size
        _sub_blocks(file),
        bytes([_TRAILER]),
    ]
    ms = 10 * delay_cs if 10 * delay_cs >= _LEAST_MS else 0
    disposal = _DISPOSALS.get(control_flags >> 2 & 7, Disposal.NONE)
    return Patch(b"".join(still), left, top, (width, height), ms, disposal, blends=True)


def _color_table(file: IO[bytes], flags: int) -> bytes:
    return file.read(6 << (flags & 7)) if flags & 0x80 else b""


def _sub_blocks(file: IO[bytes]) -> bytes:
    """Return a run of sub-blocks as it is stored, with their sizes and the terminator."""
    start = file.tell()
    while size := file.read(1)[0]:
        file.read(size)
    length = file.tell() - start
    file.seek(-length, io.SEEK_CUR)
    return file.read(length)
