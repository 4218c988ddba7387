def colorwheel(position: float) -> int:
    """From red at 0 through green at 85 and blue at 170 back to red, as 0xRRGGBB."""
    third, step = divmod(int(position % 256), 85)
    levels = [0, 0, 0]
    levels[third % 3], levels[(third + 1) % 3] = 255 - 3 * step, 3 * step
    return int.from_bytes(levels)
