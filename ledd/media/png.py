"""Open a PNG, or split an animated one into its patches. The names are those of the PNG specification."""

import io
import struct
import zlib
from collections.abc import Iterator
from itertools import count
from typing import IO, NamedTuple

from PIL import Image

from ledd.media.patches import Animation, Disposal, Patch
from ledd.media.reel import PIXEL_BYTES, Frames, Reel, check_counts

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_GREYSCALE, _TRUECOLOR = 0, 2
_MAX_PALETTE_BYTES = 3 * 256


class _Chunk(NamedTuple):
    type: bytes
    start: int
    length: int

    def read(self, file: IO[bytes]) -> bytes:
        file.seek(self.start)
        data = file.read(self.length)
        if file.read(4) != _crc(self.type, data):
            raise ValueError("wrong CRC")
        return data


def read(file: IO[bytes]) -> Reel:
    chunks = list(_chunks(file))
    types = [chunk.type for chunk in chunks]
    if types[0] != b"IHDR" or types.count(b"IHDR") > 1:  # Pillow would take its size from the last
        raise ValueError("the header is out of place")
    header = chunks[0].read(file)
    width, height = struct.unpack_from(">II", header)
    if b"acTL" not in types[: types.index(b"IDAT")] or b"fcTL" not in types:
        return Reel((width, height), 1, width * height * PIXEL_BYTES, _still(file))
    patches = list(_patches(file, chunks, header))
    if len(patches) < int.from_bytes(chunks[types.index(b"acTL")].read(file)[:4]):
        raise ValueError("frames are missing")
    exif = chunks[types.index(b"eXIf")].read(file) if b"eXIf" in types else b""
    return Animation((width, height), patches, _open, exif=exif).reel(PIXEL_BYTES)


def _chunks(file: IO[bytes]) -> Iterator[_Chunk]:
    end, frames = file.seek(0, io.SEEK_END), 0
    file.seek(len(_SIGNATURE))
    for number in count(1):
        if len(head := file.read(8)) < 8 or head.endswith(b"IEND"):
            return
        chunk = _Chunk(head[4:], file.tell(), int.from_bytes(head[:4]))
        if chunk.start + chunk.length > end:
            raise EOFError
        frames += chunk.type == b"fcTL"
        check_counts(frames, number)
        yield chunk
        file.seek(chunk.start + chunk.length + 4)


def _patches(file: IO[bytes], chunks: list[_Chunk], header: bytes) -> Iterator[Patch]:
    """Image data before the first frame control is for programs that cannot animate, and is left out."""
    starts = [at for at, chunk in enumerate(chunks) if chunk.type == b"fcTL"]
    palette = {chunk.type: chunk for chunk in chunks if chunk.type in (b"PLTE", b"tRNS")}.values()
    colors = [part for each in palette for part in _packed(each.type, each.read(file)[:_MAX_PALETTE_BYTES])]
    for start, stop in zip(starts, [*starts[1:], len(chunks)], strict=True):
        control = chunks[start].read(file)
        width, height, left, top, delay, per_s, disposal, blend = struct.unpack(">4xIIIIHHBB", control)
        if left + width > int.from_bytes(header[:4]) or top + height > int.from_bytes(header[4:8]):
            raise ValueError("a frame lies outside the picture")
        still = io.BytesIO()
        still.writelines([_SIGNATURE, *_packed(b"IHDR", control[4:12] + header[8:13]), *colors])
        for chunk in chunks[start:stop]:
            if chunk.type in (b"IDAT", b"fdAT"):
                sequence_bytes = 4 if chunk.type == b"fdAT" else 0
                still.writelines(_packed(b"IDAT", memoryview(chunk.read(file))[sequence_bytes:]))
        still.writelines(_packed(b"IEND", b""))
        ms = 1000 * delay / (per_s or 100)
        yield Patch(still.getvalue(), left, top, (width, height), ms, Disposal(disposal), bool(blend))


def _crc(chunk_type: bytes, data: bytes | memoryview) -> bytes:
    return zlib.crc32(data, zlib.crc32(chunk_type)).to_bytes(4)


def _packed(chunk_type: bytes, data: bytes | memoryview) -> list[bytes | memoryview]:
    """Return a chunk in parts, so that large data is not copied."""
    return [len(data).to_bytes(4), chunk_type, data, _crc(chunk_type, data)]


def _still(file: IO[bytes]) -> Frames:
    picture = _open(file)
    picture.load()
    yield picture, 0


def _open(file: IO[bytes]) -> Image.Image:
    """Pillow brings the pixels to 8 bits, but leaves the transparent colour at the file's depth."""
    file.seek(0)
    depth, color_type = struct.unpack(">24xBB", file.read(26))
    picture = Image.open(file, formats=["PNG"])
    if (clear := picture.info.get("transparency")) is not None:
        if color_type == _GREYSCALE and depth < 8:
            white = (1 << depth) - 1
            picture.info["transparency"] = (clear & white) * 255 // white
        elif color_type == _TRUECOLOR and depth == 16:
            picture.info["transparency"] = tuple(level >> 8 for level in clear)
    return picture
