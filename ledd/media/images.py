"""Pictures and animations, scaled to a matrix. It needs Pillow, from the extra `media`."""

import io
import math
import struct
import warnings
from typing import IO

from PIL import Image

from ledd.base.errors import LeddError
from ledd.media import gif, jpeg, png, webp
from ledd.media.playback import Timed
from ledd.media.reel import Reel, Size, check_file, check_reel, too_large
from ledd.media.scaling import scale

UNSTATED_MS = 100
"""How long a browser shows a frame that states no time."""
_DAMAGE = (OSError, ValueError, EOFError, SyntaxError, IndexError, TypeError, struct.error)
"""The ways in which Pillow and the readers fail."""


def read_frames(
    file: IO[bytes], kind: str, size: Size, stretch: bool = False, free_bytes: float = math.inf
) -> list[Timed]:
    """Return every frame as RGB. All are read first, so that a damaged file shows nothing."""
    try:
        check_file(file.seek(0, io.SEEK_END), free_bytes)
        file.seek(0)
        with warnings.catch_warnings(action="ignore"):
            reel = _open(file, kind, size)
            check_reel(reel, size, free_bytes)
            return [
                Timed(scale(frame, size, stretch), (ms or UNSTATED_MS) / 1000) for frame, ms in reel.frames
            ]
    except (MemoryError, Image.DecompressionBombError):
        raise too_large("there is not enough memory to unpack it") from None
    except _DAMAGE:
        raise LeddError(
            "bad_file",
            f"this {kind} file is damaged, cut short or of a rare variant. Copy it again, or save it with "
            "another program.",
        ) from None


def _open(file: IO[bytes], kind: str, size: Size) -> Reel:
    if kind == "JPEG":
        return jpeg.read(file, least_side=2 * max(size))
    return {"GIF": gif.read, "PNG": png.read, "WEBP": webp.read}[kind](file)
