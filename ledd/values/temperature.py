"""Colour temperatures, and how red, green, blue and white LEDs make them."""

from collections.abc import Callable, Sequence
from typing import Self

MIN_KELVIN, MAX_KELVIN = 1000, 15_000
_XYZ_TO_SRGB = ((3.2406, -1.5372, -0.4986), (-0.9689, 1.8758, 0.0415), (0.0557, -0.2040, 1.0570))
# The same for the typical dies of 15 datasheets, at x, y = 0.697, 0.303; 0.137, 0.755 and 0.131, 0.056.
_XYZ_TO_DIES = ((1.5949, -0.2552, -0.2394), (-0.7392, 1.7004, 0.002), (0.0677, -0.1556, 1.0021))
WHITE_DIE_GAIN = 2.5
"""How many times as bright a white die is as the white of the three colours. One strip had 3.1."""


def chromaticity(kelvin: float) -> tuple[float, float]:
    """Return a black body's CIE x and y, by Krystek's approximation of 1985."""
    t = kelvin
    u = (0.860117757 + 1.54118254e-4 * t + 1.28641212e-7 * t**2) / (
        1 + 8.42420235e-4 * t + 7.08145163e-7 * t**2
    )
    v = (0.317398726 + 4.22806245e-5 * t + 4.20481691e-8 * t**2) / (
        1 - 2.89741816e-5 * t + 1.61456053e-7 * t**2
    )
    return 3 * u / (2 * u - 8 * v + 4), 2 * v / (2 * u - 8 * v + 4)


def _rgb(kelvin: float, from_xyz: Sequence[Sequence[float]]) -> list[float]:
    """Return the primaries' shares of a temperature that is as bright as their white, D65."""
    x, y = chromaticity(kelvin)
    return [max(0, a * x + b * y + c * (1 - x - y)) / y for a, b, c in from_xyz]


def die_rgb(kelvin: float) -> list[float]:
    return _rgb(kelvin, _XYZ_TO_DIES)


def _srgb(kelvin: float) -> list[float]:
    rgb = _rgb(kelvin, _XYZ_TO_SRGB)
    return [level / max(rgb) for level in rgb]


def _split(
    kelvin: float, whites: Sequence[int], tint: bool, to_rgb: Callable[[float], list[float]]
) -> tuple[list[float], float, list[float]]:
    """Return the colours' light, the whites' light, and each white's share of that.

    `whites` are the white LEDs' own temperatures. They give as much of the light as they can, and the colours
    tint it if there are any. Two whites share one LED's light, evenly in mireds.
    """
    rgb, white, shares = to_rgb(kelvin), 0.0, [1.0]
    if whites:
        nearest = min(max(kelvin, whites[0]), whites[-1])
        own = to_rgb(nearest)
        white = min(wanted / level for wanted, level in zip(rgb, own, strict=True) if level) if tint else 1
        rgb = [max(0, wanted - white * level) * tint for wanted, level in zip(rgb, own, strict=True)]
        if len(whites) == 2:
            cool = (1 / whites[0] - 1 / nearest) / (1 / whites[0] - 1 / whites[1])
            shares = [1 - cool, cool]
    return rgb, white, shares


def mix(kelvin: float, whites: Sequence[int] = (), gamma: float = 1, tint: bool = True) -> list[int]:
    """Return the raw levels of red, green, blue and each white, as if the LEDs had a screen's primaries."""
    rgb, white, shares = _split(kelvin, whites, tint, _srgb)
    levels = (*rgb, *(white * share for share in shares))
    return [round(255 * (level / max(*rgb, white)) ** (1 / gamma)) for level in levels]


def die_mix(
    kelvin: float, whites: Sequence[int] = (), screen_white: Sequence[float] = (1, 1, 1), tint: bool = True
) -> list[float]:
    """Return the light of red, green, blue and each white on real dies, as bright as the LEDs allow.

    The colours are still to be multiplied by `screen_white`.
    """
    rgb, white, shares = _split(kelvin, whites, tint, die_rgb)
    white /= WHITE_DIE_GAIN
    most = max(
        white, *(level * gain / max(screen_white) for level, gain in zip(rgb, screen_white, strict=True))
    )
    return [level / most for level in (*rgb, *(white * share for share in shares))]


class Temperature(tuple[int, int, int, int]):
    """A colour that was given in kelvin. As a tuple, it is the levels for a strip without a white LED."""

    kelvin: int

    def __new__(cls, kelvin: int) -> Self:
        color = super().__new__(cls, mix(kelvin))
        color.kelvin = kelvin
        return color

    def __getnewargs__(self) -> tuple[int]:
        return (self.kelvin,)


def kelvin_of(color: object) -> int | None:
    return color.kelvin if isinstance(color, Temperature) else None
