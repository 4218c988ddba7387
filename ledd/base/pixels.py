"""Pixels inside the daemon: one row of red, green, blue and white for each LED."""

import numpy as np
from numpy.typing import NDArray

CHANNELS = "rgbw"

Pixels = NDArray[np.uint8]
Index = NDArray[np.intp]


def black(count: int) -> Pixels:
    return np.zeros((count, len(CHANNELS)), np.uint8)


def rows(data: bytes, channels: int) -> Pixels:
    """View raw bytes as rows of three or four channels."""
    return np.frombuffer(data, np.uint8).reshape(-1, channels)
