"""Measure a WebP before it is opened, since opening it already claims the memory for its frames."""

import io
import struct
from itertools import count
from typing import IO

from PIL import Image

from ledd.media.reel import PIXEL_BYTES, Frames, Reel, Size, check_counts

_COPIES = 4
"""libwebp keeps two canvases, and Pillow copies a frame twice."""
_ALPHA_BYTES = 2
"""libwebp unpacks the alpha of a lossy picture apart from its colours."""


def read(file: IO[bytes]) -> Reel:
    riff_bytes, first_chunk, header = struct.unpack("<4xI4x4s4x10s", file.read(30).ljust(30, b"\0"))
    width, height = _size(first_chunk, header)
    frames = max(1, _count_frames(file, riff_bytes + 8))
    memory_bytes = width * height * (_COPIES * PIXEL_BYTES + _ALPHA_BYTES) + 2 * file.seek(0, io.SEEK_END)
    return Reel((width, height), frames, memory_bytes, _frames(file, frames))


def _size(chunk: bytes, header: bytes) -> Size:
    if chunk == b"VP8X":
        return int.from_bytes(header[4:7], "little") + 1, int.from_bytes(header[7:], "little") + 1
    if chunk == b"VP8L":
        bits = int.from_bytes(header[1:5], "little")
        return (bits & 0x3FFF) + 1, (bits >> 14 & 0x3FFF) + 1
    width, height = struct.unpack("<6xHH", header)
    return width & 0x3FFF, height & 0x3FFF


def _count_frames(file: IO[bytes], end: int) -> int:
    at, frames = 12, 0
    for chunks in count():
        check_counts(frames, chunks)
        if at >= end:
            break
        file.seek(at)
        chunk, length = struct.unpack("<4sI", file.read(8))
        frames += chunk == b"ANMF"
        at += 8 + length + length % 2
    return frames


def _frames(file: IO[bytes], frames: int) -> Frames:
    picture = Image.open(file, formats=["WEBP"])
    for number in range(frames):
        picture.seek(number)
        picture.load()
        yield picture, picture.info.get("duration", 0)
