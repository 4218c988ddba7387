"""Pixels inside the daemon: one row of red, green, blue and white for each LED."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

CHANNELS = "rgbw"

Pixels = NDArray[np.uint8]
Drive = NDArray[np.unsignedinteger[Any]]
"""A strip's frame in its chips' own depth, with a fifth column if they have a cool white."""
Index = NDArray[np.intp]


def black(count: int, width: int = len(CHANNELS)) -> Pixels:
    return np.zeros((count, width), np.uint8)


def as_pixels(frame: Drive) -> Pixels:
    """Return a strip's frame as 8-bit red, green, blue and white."""
    if frame.itemsize > 1:
        frame = (frame.astype(np.uint32) + 128) // 257
    if frame.shape[1] > len(CHANNELS):
        frame = np.column_stack((frame[:, :3], frame[:, 3:].sum(axis=1).clip(max=255)))
    return frame.astype(np.uint8, copy=False)


def rows(data: bytes, channels: int) -> Pixels:
    """View raw bytes as rows of three or four channels."""
    return np.ndarray((len(data) // channels, channels), np.uint8, data)
