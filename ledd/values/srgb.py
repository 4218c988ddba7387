"""The curve of sRGB (IEC 61966-2-1), between a screen's levels and its light. Both run from 0 to 1."""


def decode(level: float) -> float:
    return level / 12.92 if level <= 0.04045 else float(((level + 0.055) / 1.055) ** 2.4)


def encode(light: float) -> float:
    return light * 12.92 if light <= 0.0031308 else float(1.055 * light ** (1 / 2.4) - 0.055)
