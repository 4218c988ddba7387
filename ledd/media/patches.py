"""Build the frames of a GIF or an APNG from its patches.

Pillow unpacks each patch as a still picture. Its own animations lose transparency and blend alpha wrongly.
"""

import io
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import IO

from PIL import Image

from ledd.media.reel import PIXEL_BYTES, Frames, Reel, Size
from ledd.media.scaling import bands

BLACK = (0, 0, 0)


class Disposal(Enum):
    """What becomes of a patch's area once its time is over. The numbers are APNG's."""

    NONE = 0
    BACKGROUND = 1
    PREVIOUS = 2


@dataclass(frozen=True)
class Patch:
    still: bytes
    """A complete image file with only this patch in it."""
    left: int
    top: int
    size: Size
    ms: float
    disposal: Disposal
    blends: bool


@dataclass(frozen=True)
class Animation:
    size: Size
    patches: list[Patch]
    open_still: Callable[[IO[bytes]], Image.Image]
    background: tuple[int, ...] = BLACK
    exif: bytes = b""

    def reel(self, patch_pixel_bytes: int) -> Reel:
        widths, heights = zip(self.size, *(patch.size for patch in self.patches), strict=True)
        width, height = max(widths), max(heights)
        canvases = 1 + any(patch.disposal is Disposal.PREVIOUS for patch in self.patches)
        pixel_bytes = canvases * PIXEL_BYTES + patch_pixel_bytes
        file_bytes = sum(len(patch.still) for patch in self.patches)
        memory_bytes = width * height * pixel_bytes + file_bytes
        return Reel((width, height), len(self.patches), memory_bytes, self._frames())

    def _frames(self) -> Frames:
        # Every frame ends up on black, so black can stand for clear, and the canvas needs no alpha.
        canvas = Image.new("RGB", self.size, self.background)
        canvas.info["exif"] = self.exif
        for patch in self.patches:
            area = (patch.left, patch.top, patch.left + patch.size[0], patch.top + patch.size[1])
            restored: Image.Image | tuple[int, ...] = self.background
            if patch.disposal is Disposal.PREVIOUS:
                restored = canvas.crop(area)
            if not patch.blends:
                canvas.paste(BLACK, area)
            self._draw(patch, canvas)
            yield canvas, patch.ms
            if patch.disposal is not Disposal.NONE:
                canvas.paste(restored, area)

    def _draw(self, patch: Patch, canvas: Image.Image) -> None:
        for top, band in bands(self.open_still(io.BytesIO(patch.still))):
            canvas.paste(band, (patch.left, patch.top + top), mask=band)
