"""Colour temperatures, and how red, green, blue and white LEDs make them."""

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


def mix(kelvin: float, white_kelvin: float | None, gamma: float = 1) -> tuple[int, int, int, int]:
    """Return the levels that give this temperature once `gamma` is applied to them.

    A white LED of `white_kelvin` gives as much of the light as it can, and the colours tint it.
    """
    rgb, white = _linear_rgb(kelvin), 0.0
    if white_kelvin:
        own = _linear_rgb(white_kelvin)
        white = min(wanted / level for wanted, level in zip(rgb, own, strict=True) if level)
        rgb = [max(0, wanted - white * level) for wanted, level in zip(rgb, own, strict=True)]
    red, green, blue, white = (
        round(255 * (each / max(*rgb, white)) ** (1 / gamma)) for each in (*rgb, white)
    )
    return red, green, blue, white


class Temperature(tuple[int, int, int, int]):
    """A colour that was given in kelvin. As a tuple, it is the levels for a strip without a white LED."""

    kelvin: int

    def __new__(cls, kelvin: int) -> Self:
        color = super().__new__(cls, mix(kelvin, None))
        color.kelvin = kelvin
        return color

    def __getnewargs__(self) -> tuple[int]:
        return (self.kelvin,)


def kelvin_of(color: object) -> int | None:
    return color.kelvin if isinstance(color, Temperature) else None
