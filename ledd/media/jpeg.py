"""Open a JPEG at a fraction of its size."""

import io
from itertools import count
from typing import IO

from PIL import JpegImagePlugin

from ledd.media.reel import PIXEL_BYTES, Frames, Reel, check_counts

_COEFFICIENT_BYTES = 2
_START_OF_SCAN = 0xDA
_WITHOUT_LENGTH = {0x00, 0x01, *range(0xD0, 0xDA), 0xFF}


def read(file: IO[bytes], least_side: int) -> Reel:
    scanned_components = _components_in_first_scan(file)
    file.seek(0)
    # `Image.open` would judge a photo by its full size, and take the previews in it for frames.
    photo = JpegImagePlugin.JpegImageFile(file)
    coefficient_bytes = 0
    # A photo in several scans stays in memory at full size until the last one, however small it is to become.
    if photo.info.get("progressive") or scanned_components < len(photo.layer):
        sampling = [across * down for _, across, down, _ in photo.layer]
        samples = photo.width * photo.height * sum(sampling) // max(1, *sampling)
        coefficient_bytes = _COEFFICIENT_BYTES * samples
    photo.draft("RGB", (least_side, least_side))
    return Reel(photo.size, 1, photo.width * photo.height * PIXEL_BYTES + coefficient_bytes, _frames(photo))


def _components_in_first_scan(file: IO[bytes]) -> int:
    byte = 0
    for steps in count():
        check_counts(1, steps)
        before, byte = byte, file.read(1)[0]
        if before == 0xFF and byte == _START_OF_SCAN:
            break
        if before == 0xFF and byte not in _WITHOUT_LENGTH:
            file.seek(max(0, int.from_bytes(file.read(2)) - 2), io.SEEK_CUR)
    return file.read(3)[2]


def _frames(photo: JpegImagePlugin.JpegImageFile) -> Frames:
    photo.load()
    yield photo, 0
