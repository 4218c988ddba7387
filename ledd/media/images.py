"""Pictures and animations, scaled to a matrix. It needs Pillow, from the extra `media`."""

import io
import struct
import warnings
from collections.abc import Iterator
from typing import IO

from PIL import Image, ImageOps

from ledd.base.errors import LeddError
from ledd.media.playback import Timed

MAX_FILE_BYTES = 64 << 20
MAX_PIXELS = 16 << 20
MAX_TOTAL_PIXELS = 256 << 20
MAX_FRAMES = 10_000
MAX_SCALED_BYTES = 64 << 20
_TOO_LARGE = (
    f"this picture is too large. The limits are a file of {MAX_FILE_BYTES >> 20} MiB, {MAX_FRAMES:,} frames, "
    f"{MAX_PIXELS:,} pixels in a frame and {MAX_TOTAL_PIXELS:,} in all. Scale it down or shorten it first."
)


def read_frames(file: IO[bytes], kind: str, size: tuple[int, int], stretch: bool = False) -> list[Timed]:
    """Return every frame as RGB. All are read first, so that a damaged file shows nothing."""
    try:
        if file.seek(0, io.SEEK_END) > MAX_FILE_BYTES:
            raise LeddError("too_large", _TOO_LARGE)
        if kind == "GIF":
            _walk_gif(file)
        file.seek(0)
        with warnings.catch_warnings(action="ignore"), Image.open(file, formats=[kind]) as image:
            return [Timed(_scale(frame, size, stretch), _seconds(frame)) for frame in _frames(image, size)]
    except (Image.DecompressionBombError, MemoryError):
        raise LeddError("too_large", _TOO_LARGE) from None
    except (OSError, ValueError, EOFError, SyntaxError, IndexError, TypeError, struct.error):  # Pillow's ways
        raise LeddError(
            "bad_file", f"this {kind} file is damaged or cut short. Save or copy it again."
        ) from None


def _walk_gif(file: IO[bytes]) -> None:
    """Raise unless the blocks lead to the trailer. Pillow takes an end between two frames for a sound one."""

    def skip_palette() -> None:
        flags = file.read(1)[0]
        file.seek((6 << (flags & 7)) * (flags >> 7), io.SEEK_CUR)

    file.seek(10)
    skip_palette()
    file.seek(2, io.SEEK_CUR)
    while (marker := file.read(1)[0]) != ord(";"):
        if marker == ord(","):
            file.seek(8, io.SEEK_CUR)
            skip_palette()
        if marker in b",!":
            file.seek(1, io.SEEK_CUR)
            while length := file.read(1)[0]:
                file.seek(length, io.SEEK_CUR)


def _frames(image: Image.Image, size: tuple[int, int]) -> Iterator[Image.Image]:
    image.draft("RGB", (2 * max(size),) * 2)  # a photo is unpacked at a fraction of its size
    count = 1 if image.format in ("JPEG", "MPO") else getattr(image, "n_frames", 1)
    if count > MAX_FRAMES or count * 3 * size[0] * size[1] > MAX_SCALED_BYTES:
        raise LeddError("too_large", _TOO_LARGE)
    # An animated PNG may start with a picture for programs that cannot animate.
    for number in range(int(count > 1 and image.info.get("default_image", False)), count):
        image.seek(number)
        if image.width * image.height > min(MAX_PIXELS, MAX_TOTAL_PIXELS // count):
            raise LeddError("too_large", _TOO_LARGE)
        image.load()
        yield image


def _seconds(frame: Image.Image) -> float:
    """Return a frame's time. Files that state none, or a GIF's least, are made for a browser's 100 ms."""
    stated_ms = float(frame.info.get("duration") or 0)
    return stated_ms / 1000 if stated_ms > (10 if frame.format == "GIF" else 0) else 0.1


def _scale(frame: Image.Image, size: tuple[int, int], stretch: bool) -> bytes:
    if frame.mode.startswith("I"):  # 16-bit grey, which a plain conversion would clip
        frame = frame.point(lambda level: level / 257)
    upright = (ImageOps.exif_transpose(frame) or frame).convert("RGBA")
    picture = Image.new("RGB", upright.size)
    picture.paste(upright, mask=upright)
    factor = min(size[0] / picture.width, size[1] / picture.height)
    width, height = size if stretch else (max(1, round(factor * side)) for side in picture.size)
    # A box filter averages where it shrinks, and keeps pixel art crisp where it enlarges.
    canvas = Image.new("RGB", size)
    canvas.paste(
        picture.resize((width, height), Image.Resampling.BOX),
        ((size[0] - width) // 2, (size[1] - height) // 2),
    )
    return canvas.tobytes()
