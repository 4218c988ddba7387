"""Scale a picture to a matrix, a band of rows at a time, so that a large one is never copied."""

import struct
from collections.abc import Iterator

from PIL import ExifTags, Image

from ledd.media.reel import Size

_BAND_PIXELS = 1 << 18
# A box filter averages where it shrinks, and keeps pixel art crisp where it enlarges.
_BOX = Image.Resampling.BOX
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
"""What makes a picture upright, by its Exif orientation. From 5 on, its rows become columns."""


def bands(picture: Image.Image) -> Iterator[tuple[int, Image.Image]]:
    """Yield a picture as bands of RGBA, each with the number of its top row."""
    rows = max(1, _BAND_PIXELS // picture.width)
    for top in range(0, picture.height, rows):
        band = picture.crop((0, top, picture.width, min(top + rows, picture.height)))
        yield top, (_shallow(band) if band.mode.startswith("I") else band).convert("RGBA")


def _shallow(grey: Image.Image) -> Image.Image:
    """Bring 16-bit grey to 8 bits. A plain conversion would clip it."""
    high, low = Image.frombytes("LA", grey.size, grey.tobytes("raw", "I;16B")).split()
    if "transparency" in grey.info:
        both = Image.merge("RGB", [high, low, low])
        clear_high, clear_low = divmod(grey.info["transparency"], 256)
        both.info["transparency"] = clear_high, clear_low, clear_low
        high.putalpha(both.convert("RGBA").getchannel("A"))
    return high


def scale(picture: Image.Image, size: Size, stretch: bool) -> bytes:
    """Return a picture as RGB: upright, centred, and on black."""
    orientation = _orientation(picture)
    room = size[::-1] if orientation >= 5 else size
    factor = min(room[0] / picture.width, room[1] / picture.height)
    width, height = room if stretch else (max(1, round(factor * side)) for side in picture.size)
    narrowed = Image.new("RGB", (min(width, picture.width), picture.height))
    for top, band in bands(picture):
        on_black = Image.new("RGB", band.size)
        on_black.paste(band, mask=band)
        narrowed.paste(on_black.resize((narrowed.width, band.height), _BOX), (0, top))
    # It is widened last, when it has the fewest rows.
    scaled = narrowed.resize((narrowed.width, height), _BOX).resize((width, height), _BOX)
    if orientation in _TURNS:
        scaled = scaled.transpose(_TURNS[orientation])
    canvas = Image.new("RGB", size)
    canvas.paste(scaled, ((size[0] - scaled.width) // 2, (size[1] - scaled.height) // 2))
    return canvas.tobytes()


def _orientation(picture: Image.Image) -> int:
    try:
        stated = picture.getexif().get(ExifTags.Base.Orientation)
    except (SyntaxError, ValueError, TypeError, struct.error):  # damaged Exif data leaves the pixels sound
        return 1
    return int(stated) if stated in _TURNS else 1
