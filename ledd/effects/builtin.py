"""The effects. Each is a function of time alone, so one that was hidden comes back where it would be."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ledd.effects import ambient, moving, signals, sparks
from ledd.effects.grid import Drawing, Grid, Shades
from ledd.effects.palettes import PALETTES, blend
from ledd.values.colors import Color

WHITE, WARM, BLUE = (255, 255, 255, 0), (255, 140, 40, 0), (0, 140, 255, 0)


def _even(places: Shades, levels: Shades) -> Shades:
    return levels[:, None]


def _waves(places: Shades, levels: Shades) -> Shades:
    return np.asarray(levels * (0.55 + 0.45 * np.cos(2 * np.pi * places)))[:, None]


def _ramp(places: Shades, levels: Shades) -> Shades:
    return (1 - 0.9 * places)[:, None]


def _hues(places: Shades, levels: Shades) -> Shades:
    return blend(PALETTES["rainbow"], places, wraps=True) / 255


def _embers(places: Shades, levels: Shades) -> Shades:
    """Cooler flames lose their green and blue first, so they redden as they dim."""
    return np.asarray(places[:, None] ** np.array([1.2, 2.6, 4, 4]))


class Effect(NamedTuple):
    """How to draw an effect, and what users are told about it."""

    draw: Callable[[float, Grid, float], Drawing]
    summary: str
    intensity: str
    """What a higher intensity gives."""
    palette: str | None = None
    """Its own palette. Without one, it is drawn in `color`."""
    color: Color = WHITE
    shade: Callable[[Shades, Shades], Shades] = _even
    """Turns a drawing into shares of one colour."""
    wraps: bool = False
    still: bool = False
    ends_after_s: float = math.inf
    """When it arrives at a picture that it then keeps, at a speed of 1."""
    ends_dark: bool = False
    top_speed: float = math.inf
    """A higher speed counts as this one."""

    @property
    def has_own_colors(self) -> bool:
        """Whether it starts in its own colours, and not in the light's."""
        return self.palette is not None or self.shade is not _even


# Clients store an effect's index, so a new one goes at the end.
EFFECTS = {
    "rainbow": Effect(ambient.rainbow, "All hues, drifting along", "more rainbows", shade=_hues, wraps=True),
    "breathe": Effect(ambient.breathe, "One colour, swelling and ebbing", "a deeper ebb", color=WARM),
    "chase": Effect(moving.chase, "A row of comets", "longer tails", color=BLUE),
    "twinkle": Effect(sparks.twinkle, "Stars that come and go", "more stars", color=(255, 210, 140, 0)),
    "fire": Effect(
        ambient.fire, "Flames from the start or the bottom", "taller flames", None, (255, 170, 30, 0), _embers
    ),
    "gradient": Effect(
        ambient.gradient,
        "The palette from end to end, still",
        "more of the last colours",
        "sunset",
        shade=_ramp,
        still=True,
    ),
    "colorloop": Effect(
        ambient.colorloop,
        "One colour slowly becoming the next",
        "more colours at once",
        "rainbow",
        shade=_waves,
        wraps=True,
    ),
    "candle": Effect(ambient.candle, "Candlelight in a draught", "more flicker", "flame", WARM),
    "sunrise": Effect(
        ambient.sunrise,
        "From dark red to daylight in a minute",
        "a smaller sun",
        "dawn",
        WARM,
        ends_after_s=ambient.SUNRISE_S,
    ),
    "aurora": Effect(
        ambient.aurora, "Swaying curtains of northern light", "wider curtains", "aurora", (0, 255, 48, 0)
    ),
    "ocean": Effect(ambient.ocean, "Waves that cross, with pale crests", "higher waves", "ocean", BLUE),
    "plasma": Effect(
        ambient.plasma, "Colours that fold into each other", "tighter folds", "neon", shade=_waves, wraps=True
    ),
    "lava": Effect(ambient.lava, "Slow, glowing blobs", "larger blobs", "lava", (255, 64, 0, 0)),
    "meteor": Effect(
        moving.meteor, "Shooting stars with crumbling tails", "longer tails", color=(170, 210, 255, 0)
    ),
    "scanner": Effect(
        moving.scanner, "An eye that sweeps to and fro", "a longer trail", color=(255, 0, 0, 0)
    ),
    "wipe": Effect(moving.wipe, "Each colour sweeps over the last", "a wider dark seam", "party"),
    "theatre": Effect(
        moving.theatre, "The running bulbs of a marquee", "closer bulbs", color=(255, 170, 60, 0)
    ),
    "stripes": Effect(
        moving.stripes, "A turning candy cane", "narrower stripes", "candy", shade=_waves, wraps=True
    ),
    "rain": Effect(moving.rain, "Falling drops", "more drops", "ice", BLUE),
    "bounce": Effect(moving.bounce, "Bouncing balls", "more balls", "party"),
    "sparkle": Effect(sparks.sparkle, "Glints on a dim glow", "more glints", color=(255, 200, 120, 0)),
    "fairy": Effect(sparks.fairy, "Fairy lights, each at its own pace", "a deeper fade", "party"),
    "ripple": Effect(sparks.ripple, "Rings that spread from drops", "broader rings", "neon"),
    "fireworks": Effect(sparks.fireworks, "Bursts that die away in embers", "longer embers", "party"),
    "bar": Effect(
        signals.bar,
        "A progress bar, lit up to the intensity",
        "a longer bar",
        color=(0, 255, 0, 0),
        still=True,
    ),
    "blink": Effect(
        signals.blink,
        "On and off, once a second",
        "more time on",
        color=(255, 0, 0, 0),
        top_speed=signals.BLINK_TOP_SPEED,
    ),
    "sunset": Effect(
        ambient.sunset,
        "From daylight to darkness in a minute",
        "a smaller sun",
        "dawn",
        WARM,
        ends_after_s=ambient.SUNRISE_S,
        ends_dark=True,
    ),
}
