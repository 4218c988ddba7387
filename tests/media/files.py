"""Shows laid out field by field from the format's description, and pictures written by Pillow."""

import io
import struct
import zlib

import zstandard
from PIL import Image


def _zstd(data):
    return zstandard.ZstdCompressor(write_content_size=False).compress(data)


def fseq(frames, *, version=2, packing=None, ranges=(), step_ms=50, per_block=2, unused=2):
    """`frames` are as they are stored: for a sparse show, its ranges end to end."""
    pack = {"zstd": _zstd, "zlib": zlib.compress, None: bytes}[packing]
    blocks = {at: pack(b"".join(frames[at : at + per_block])) for at in range(0, len(frames), per_block)}
    table = [struct.pack("<II", at, len(data)) for at, data in blocks.items()] + [bytes(8)] * unused
    table = table if packing else []
    rest = bytes(8)
    if version == 2:
        kind = [None, "zstd", "zlib"].index(packing) | len(table) >> 8 << 4
        rest = bytes([kind, len(table) & 255, len(ranges), 0]) + bytes(8) + b"".join(table)
        rest += b"".join(number.to_bytes(3, "little") for pair in ranges for number in pair)
    variable = b"\x08\0sptest"
    sizes = struct.pack(
        "<HBBHIIBB",
        20 + len(rest + variable),
        0,
        version,
        20 + len(rest),
        len(frames[0]),
        len(frames),
        step_ms,
        0,
    )
    return b"PSEQ" + sizes + rest + variable + b"".join(blocks.values())


def picture(kind, *frames, **options):
    """Each frame is rows of RGBA pixels."""
    first, *others = (
        Image.frombytes(
            "RGBA",
            (len(rows[0]), len(rows)),
            bytes(n for row in rows for pixel in row for n in (*pixel, 255)[:4]),
        )
        for rows in frames
    )
    more = {"save_all": True, "append_images": others} if others else {}
    first.save(file := io.BytesIO(), kind, lossless=True, **more, **options)
    return file.getvalue()


def saved(image, kind, **options):
    image.save(file := io.BytesIO(), kind, **options)
    return file.getvalue()
