"""Palettes: rows of colours, between which an effect blends."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from ledd.base.errors import quote, suggest
from ledd.effects.grid import Shades
from ledd.effects.noise import within_0_and_1
from ledd.values.colors import Color, parse_color

Palette = tuple[Color, ...]
Palettes = Mapping[str, Palette]
NO_PALETTE = "default"
"""The name that asks for the effect's own colours."""

PALETTES: Palettes = {
    name: tuple(map(parse_color, colors.split()))
    for name, colors in {
        "rainbow": "ff0000 ffff00 00ff00 00ffff 0000ff ff00ff",
        "sunset": "ffa000 ff3800 e00048 6000c0 1000a0",
        "dawn": "ff0400 ff2800 ff6008 ff9630 ffc880",
        "flame": "c00800 ff3000 ff6a08 ff9628",
        "lava": "800000 ff0800 ff4000 ffb010",
        "ocean": "000880 0030ff 0090e0 00e0b0 b0fff0",
        "aurora": "00ff30 00e080 0070ff 9000ff ff0090",
        "forest": "004808 10a000 70d000 00a048 c0b010",
        "ice": "0020ff 2090ff 90e0ff ffffff",
        "party": "ff0060 ff7000 ffd000 00d060 0070ff 9000ff",
        "neon": "ff00a0 7000ff 00c0ff 00ffa0",
        "pastel": "ff7090 ffc060 80ff90 60c0ff c080ff",
        "candy": "ff0000 ffe0c0",
        "christmas": "ff0000 00c010",
        "halloween": "ff4800 7000e0",
    }.items()
}


def check_palette(name: str | None, palettes: Palettes) -> None:
    if name not in (None, NO_PALETTE, *palettes):
        raise ValueError(f"unknown palette {quote(name)}. {suggest(str(name), palettes)}")


def thin_out(palette: Palette, most: int) -> Palette:
    """Return at most this many of its colours, evenly spaced from the first to the last."""
    if len(palette) <= most:
        return palette
    return tuple(palette[at * (len(palette) - 1) // (most - 1)] for at in range(most))


@lru_cache(maxsize=256)
def _stops(palette: Palette, wraps: bool) -> tuple[Shades, Shades]:
    """Return the colours, and the way from each to the next."""
    stops = np.array([*palette, palette[0]] if wraps else palette, float)
    return stops, np.diff(stops, axis=0, append=stops[-1:])


def blend(palette: Palette, places: Shades, wraps: bool) -> Shades:
    """Return a colour for each place from 0 to 1. If it wraps, the first colour follows the last."""
    stops, slopes = _stops(palette, wraps)
    at = (places - np.floor(places) if wraps else within_0_and_1(places)) * (len(stops) - 1)
    before = at.astype(np.intp)
    colors = slopes.take(before, axis=0)
    colors *= (at - before)[:, None]
    colors += stops.take(before, axis=0)
    return colors
