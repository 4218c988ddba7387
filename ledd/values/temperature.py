"""Colour temperatures, and how red, green, blue and white LEDs make them."""

from collections.abc import Sequence
from typing import Self

MIN_KELVIN, MAX_KELVIN = 1000, 15_000
_XYZ_TO_SRGB = ((3.2406, -1.5372, -0.4986), (-0.9689, 1.8758, 0.0415), (0.0557, -0.2040, 1.0570))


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


def _linear_rgb(kelvin: float) -> list[float]:
    x, y = chromaticity(kelvin)
    rgb = [max(0, a * x + b * y + c * (1 - x - y)) for a, b, c in _XYZ_TO_SRGB]
    return [level / max(rgb) for level in rgb]


def mix(kelvin: float, whites: Sequence[int] = (), gamma: float = 1, tint: bool = True) -> list[int]:
    """Return the levels of red, green, blue and each white that give a temperature after `gamma`.

    `whites` are the white LEDs' own temperatures. They give as much of the light as they can, and the colours
    tint it if there are any. Two whites share one LED's light, evenly in mireds.
    """
    rgb, white, shares = _linear_rgb(kelvin), 0.0, [1.0]
    if whites:
        nearest = min(max(kelvin, whites[0]), whites[-1])
        own = _linear_rgb(nearest)
        white = min(wanted / level for wanted, level in zip(rgb, own, strict=True) if level) if tint else 1
        rgb = [max(0, wanted - white * level) * tint for wanted, level in zip(rgb, own, strict=True)]
        if len(whites) == 2:
            cool = (1 / whites[0] - 1 / nearest) / (1 / whites[0] - 1 / whites[1])
            shares = [1 - cool, cool]
    levels = (*rgb, *(white * share for share in shares))
    return [round(255 * (level / max(*rgb, white)) ** (1 / gamma)) for level in levels]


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
