def colorwheel(color_value: float) -> int:
    """Return a hue as 0xRRGGBB: red at 0, green at 85, blue at 170, and back to red."""
    if color_value < 0:
        return 0
    hue = float(color_value) % 256
    third = min(2, int(hue // 85))
    rising = min(255, int(3 * (hue - 85 * third)))
    levels = [0, 0, 0]
    levels[third], levels[(third + 1) % 3] = 255 - rising, rising
    return int.from_bytes(levels)
