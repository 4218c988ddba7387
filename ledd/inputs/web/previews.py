"""Small pictures of the effects, and the colours of the palettes and the scenes, as a screen shows them."""

import asyncio
import base64
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from ledd.control.light_state import States
from ledd.effects.builtin import EFFECTS
from ledd.effects.grid import Shades
from ledd.effects.palettes import PALETTES, Palette, Palettes, blend
from ledd.effects.pattern import Pattern
from ledd.picture.layout import Layout
from ledd.values import srgb
from ledd.values.temperature import mix

WIDTH, HEIGHT = 20, 14
_MOMENTS_S = (1.1, 2.6, 4.3, 7.2)
_SHARE_OF_LENGTH = 0.65  # halfway, a sunrise and a sunset look the same
_PALETTE_STOPS = 13
_COLORS_PER_EFFECT = 3
_LOOKS_PER_SCENE = 4
_COLORS_PER_SCENE = 4
_SCREEN_LEVELS = np.array([round(255 * srgb.encode(level / 255)) for level in range(256)], np.uint8)


class EffectPreview(TypedDict):
    summary: str
    intensity: str
    still: bool
    seconds: float | None
    picture: str


class Effects(TypedDict):
    width: int
    height: int
    effects: dict[str, EffectPreview]


class Colors(TypedDict):
    palettes: dict[str, list[str]]
    scenes: dict[str, list[str]]


def _on_screen(light: Shades) -> NDArray[np.uint8]:
    levels = (light[:, :3] + light[:, 3:]).clip(0, 255).round().astype(int)
    return np.asarray(_SCREEN_LEVELS[levels])


def _hex(light: Shades) -> list[str]:
    return [f"#{color.tobytes().hex()}" for color in _on_screen(light)]


@lru_cache(maxsize=2048)
def _drawn(pattern: Pattern, palette: Palette | None, t: float, width: int, height: int) -> Shades:
    palettes = {pattern.palette: palette} if pattern.palette and palette else PALETTES
    return np.broadcast_to(pattern.draw(t, width * height, width, palettes), (width * height, 4))


async def _brightest(pattern: Pattern, palettes: Palettes, width: int, height: int) -> Shades:
    """Return the effect at the best of a few moments, since many are nearly dark at some."""
    name = pattern.palette_among(palettes)
    plain = Pattern(pattern.color, pattern.effect, 1, name, pattern.intensity)
    tried = []
    for t in (_SHARE_OF_LENGTH * plain.ends_after_s,) if plain.ends else _MOMENTS_S:
        await asyncio.sleep(0)  # the lights wait for one small drawing at most
        tried.append(_drawn(plain, palettes[name] if name else None, t, width, height))
    return max(tried, key=lambda light: float(light.sum()))


async def effects(palettes: Palettes) -> Effects:
    previews: dict[str, EffectPreview] = {}
    for name, effect in EFFECTS.items():
        pattern = Pattern(effect=name)
        light = await _brightest(pattern, palettes, WIDTH, HEIGHT)
        previews[name] = {
            "summary": effect.summary,
            "intensity": effect.intensity,
            "still": effect.still,
            "seconds": pattern.ends_after_s if pattern.ends else None,
            "picture": base64.b64encode(_on_screen(light).tobytes()).decode(),
        }
    return {"width": WIDTH, "height": HEIGHT, "effects": previews}


def _visible_patterns(scene: States, layout: Layout) -> Iterator[Pattern]:
    """Yield what the scene shows, from the top, without the looks that others cover whole."""
    covered = 0
    for name, state in sorted(scene.items(), key=lambda item: -item[1].drawn):
        if state.on is None or name not in layout.leds:
            continue
        if state.on and state.look and layout.leds[name] & ~covered:
            yield state.look.pattern
        covered |= layout.leds[name]


async def _colors_of(pattern: Pattern, palettes: Palettes) -> list[str]:
    if pattern.effect:
        light = await _brightest(pattern, palettes, 8 * _COLORS_PER_EFFECT, 1)
        parts = light.reshape(_COLORS_PER_EFFECT, -1, 4).sum(axis=1)
        peaks = parts.max(axis=1, keepdims=True)
        lit = peaks[:, 0] > 0
        return _hex(255 * parts[lit] / peaks[lit])
    if pattern.kelvin:
        return _hex(np.array([mix(pattern.kelvin)], float))
    *levels, white = pattern.color or (0, 0, 0, 0)
    return [f"#{bytes(min(255, level + white) for level in levels).hex()}"]


@lru_cache(maxsize=128)
def _gradient(palette: Palette) -> list[str]:
    return _hex(blend(palette, np.linspace(0, 1, _PALETTE_STOPS), wraps=False))


async def colors(scenes: dict[str, States], layout: Layout, palettes: Palettes) -> Colors:
    found: Colors = {"palettes": {}, "scenes": {}}
    for name, palette in palettes.items():
        await asyncio.sleep(0)
        found["palettes"][name] = _gradient(palette)
    for name, scene in list(scenes.items()):
        await asyncio.sleep(0)
        patterns = list(islice(dict.fromkeys(_visible_patterns(scene, layout)), _LOOKS_PER_SCENE))
        shown = [color for pattern in reversed(patterns) for color in await _colors_of(pattern, palettes)]
        picks = np.linspace(0, len(shown) - 1, min(len(shown), _COLORS_PER_SCENE))
        found["scenes"][name] = [shown[round(at)] for at in picks]
    return found
