"""A picture's file before it is unpacked, and the limits on what unpacking it may cost."""

from collections.abc import Iterator
from dataclasses import dataclass

from PIL import Image

from ledd.base.errors import LeddError

MAX_FILE_BYTES = 64 << 20
MAX_FRAMES = 10_000
MAX_CHUNKS = 100_000
MAX_SIDE = 65_535
MAX_PIXELS = 16 << 20
MAX_TOTAL_PIXELS = 256 << 20
MAX_SCALED_BYTES = 64 << 20
PIXEL_BYTES = 4
"""What Pillow needs for a pixel in colour, with or without alpha."""
_SPARE_BYTES = 16 << 20

Size = tuple[int, int]
Frames = Iterator[tuple[Image.Image, float]]
"""Each frame with the milliseconds that its file states, or 0. The next frame may overwrite it."""


@dataclass(frozen=True)
class Reel:
    largest: Size
    count: int
    memory_bytes: int
    """The most that the decoder will need at one time."""
    frames: Frames


def too_large(why: str, fix: str = "Scale it down or shorten it first.") -> LeddError:
    return LeddError("too_large", f"this picture is too large: {why}. {fix}")


def check_counts(frames: int, chunks: int) -> None:
    """Readers call this as they go, so that they read no further than a limit."""
    if frames > MAX_FRAMES:
        raise too_large(f"it has more than {MAX_FRAMES:,} frames", "Shorten it first.")
    if chunks > MAX_CHUNKS:
        raise too_large(f"it has more than {MAX_CHUNKS:,} chunks", "Save it again with another program.")


def check_file(file_bytes: int, free_bytes: float) -> None:
    if file_bytes > MAX_FILE_BYTES:
        raise too_large(f"its file has more than {MAX_FILE_BYTES >> 20} MiB")
    _check_memory(2 * file_bytes, free_bytes)  # opening a file can take two copies of it


def check_reel(reel: Reel, size: Size, free_bytes: float) -> None:
    width, height = reel.largest
    if width * height > MAX_PIXELS or max(width, height) > MAX_SIDE:
        raise too_large(
            f"it has {width:,} by {height:,} pixels, and the limits are {MAX_PIXELS:,} in a frame and "
            f"{MAX_SIDE:,} on a side",
            "Scale it down first.",
        )
    if reel.count * width * height > MAX_TOTAL_PIXELS:
        raise too_large(f"its {reel.count:,} frames have more than {MAX_TOTAL_PIXELS:,} pixels in all")
    scaled_bytes = reel.count * 3 * size[0] * size[1]
    if scaled_bytes > MAX_SCALED_BYTES:
        raise too_large(
            f"its {reel.count:,} frames need more than {MAX_SCALED_BYTES >> 20} MiB for this many LEDs",
            "Shorten it first.",
        )
    narrowed_bytes = PIXEL_BYTES * min(width, max(size)) * height
    _check_memory(reel.memory_bytes + narrowed_bytes + scaled_bytes, free_bytes)


def _check_memory(needed_bytes: int, free_bytes: float) -> None:
    """Linux grants more memory than it has and then kills a process, so no MemoryError would come."""
    needed_bytes += _SPARE_BYTES
    if needed_bytes > free_bytes:
        raise too_large(
            f"unpacking it needs about {needed_bytes / 1e6:,.0f} MB of memory, and "
            f"{free_bytes / 1e6:,.0f} MB are free",
            "Scale it down on another computer first.",
        )
