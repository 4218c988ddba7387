def colorwheel(position: float) -> int:
    """Return a hue as 0xRRGGBB: red at 0, green at 85, blue at 170, and back to red."""
    third, step = divmod(int(position % 256), 85)
    levels = [0, 0, 0]
    levels[third % 3], levels[(third + 1) % 3] = 255 - 3 * step, 3 * step
    return int.from_bytes(levels)
