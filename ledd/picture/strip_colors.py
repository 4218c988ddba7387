"""Between a screen's colours and the levels of one strip's LEDs.

"Light" here is linear, from 0 to 255, in the wire's columns. Equal red, green and blue make a screen's white.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledd.base.pixels import Drive, Index, Pixels, as_pixels, black
from ledd.config.strips import StripSetup
from ledd.picture.fade import Floats
from ledd.picture.levels import FULL, WideLevels, fit_to_leds
from ledd.values import srgb
from ledd.values.colors import Color
from ledd.values.temperature import WHITE_DIE_GAIN, die_mix, die_rgb, kelvin_of

Light = tuple[float, float, float, float]
# Special values of a layer's gamma: the strip's `gamma`, sRGB, or whichever the strip's `colors` selects.
STRIPS_GAMMA, SCREEN, AS_THE_STRIP = 0, -1, -2

DECODED = np.array([255 * srgb.decode(level / 255) for level in range(256)])
# From the typical dies of `values/temperature.py`.
_DIES_TO_SRGB = np.array(((1.7334, -0.6514, -0.0821), (-0.1034, 1.089, 0.0145), (-0.0223, -0.0273, 1.0495)))
_HALFWAYS = np.array([255 * srgb.decode((level + 0.5) / 255) for level in range(255)])


def decoded(color: Color) -> Light:
    red, green, blue, white = DECODED[list(color)].tolist()
    return red, green, blue, white


def encoded(light: Floats) -> Pixels:
    return np.searchsorted(_HALFWAYS, light).astype(np.uint8)


_temperature = lru_cache(maxsize=256)(die_mix)


class StripColors:
    """What a strip's config says about its LEDs' colours."""

    def __init__(self, strip: StripSetup) -> None:
        config, width = strip.config, strip.words.width
        self._strip = strip
        self._sections = [(leds, order) for leds, _, order in strip.words.runs()]
        self._extract = config.white == "extract"
        self._gamma = strip.chip.gamma
        self._screen_white = np.array(config.screen_white) ** self._gamma
        """As shares of each LED's full light."""
        self.balance = np.array((*config.white_balance, config.white_balance[3])[:width])
        self.has_balance = min(config.white_balance) < 1
        self.by_layer = config.colors == "screen" or config.dimming == "even"
        """Whether each layer is fitted to the LEDs and balanced before the layers are blended, not after."""
        self._always_fit = self._extract or width > 4 or any("r" not in order for _, order in self._sections)
        self._lacks_white = any("w" not in order for _, order in self._sections)

    def sections(self, reach: slice) -> Iterator[tuple[slice, str]]:
        """Yield the order of each section among these LEDs, with its place counted from the first of them."""
        for leds, order in self._sections:
            if leds.start < reach.stop and reach.start < leds.stop:
                yield slice(max(0, leds.start - reach.start), leds.stop - reach.start), order

    def gamma_of(self, curve: float) -> float:
        """Return what a layer's gamma comes to on this strip: a number above 0, or SCREEN."""
        config = self._strip.config
        if curve == SCREEN or (curve == AS_THE_STRIP and config.colors == "screen"):
            return SCREEN
        return curve if curve > 0 else config.gamma

    def estimate(self, pixels: NDArray[Any], curve: float) -> Floats:
        """Return about the 16-bit levels of some red, green, blue and white pixels, wherever they show."""
        gamma, config, letters = self.gamma_of(curve), self._strip.config, self._strip.words.letters
        if gamma == SCREEN:
            levels = FULL * (DECODED[pixels] / 255) ** (1 / self._gamma)
            balance = (*config.screen_white, 1) if "r" in letters else (1, 1, 1, 1)
        else:
            levels, balance = FULL * (pixels / 255) ** gamma, config.white_balance
        if "w" not in letters:
            levels = np.column_stack((levels[:, :3] + levels[:, 3:], np.zeros(len(levels))))
        return np.asarray(np.minimum(levels, FULL) * balance)

    @property
    def color_leds(self) -> Index:
        leds = np.arange(self._strip.count)
        return np.concatenate([leds[:0], *(leds[each] for each, order in self._sections if "r" in order)])

    def needs_fit(self, has_white: bool) -> bool:
        return self._always_fit or (self._lacks_white and has_white)

    def fit(self, levels: WideLevels, reach: slice) -> None:
        """Leave raw levels only in the channels that each LED has."""
        for leds, order in self.sections(reach):
            fit_to_leds(levels[leds], order, self._extract)

    def light_of(self, order: str, white_column: int, color: Color) -> Light:
        """Return a colour's light in red, green, blue and the white LED of `white_column`."""
        if kelvin := kelvin_of(color):
            whites, tint = self._strip.white_kelvins(order), "r" in order
            mix = _temperature(kelvin, whites, tuple(self._screen_white.tolist()), tint)
            return 255 * mix[0], 255 * mix[1], 255 * mix[2], 255 * mix[white_column]
        if "w" in order:
            return decoded(color)
        red, green, blue = (min(255, level + color[3]) for level in color[:3])
        return decoded((red, green, blue, 0))

    def decode(self, pixels: Pixels, reach: slice) -> Floats:
        """Return the light of a screen's pixels."""
        levels = pixels.astype(np.intp)
        for leds, order in self.sections(reach):
            if "w" not in order:
                levels[leds, :3] += levels[leds, 3:4]
        return DECODED.take(levels, mode="clip")

    def levels(self, light: Floats, reach: slice) -> Floats:
        """Return the 16-bit levels that give this light, fitted to the LEDs."""
        shares = light / 255
        for leds, order in self.sections(reach):
            self._fit_light(shares[leds], order)
        levels = FULL * (shares if self._gamma == 1 else shares ** (1 / self._gamma))
        if self.by_layer or not self.has_balance:
            return np.asarray(levels)
        # The strip's balance will follow, so this undoes it as far as there is room.
        undone = levels / np.where(self.balance, self.balance, 1)
        return np.asarray(undone / max(1, undone.max() / FULL))

    def _fit_light(self, shares: Floats, order: str) -> None:
        colors, whites = shares[:, :3], self._strip.white_kelvins(order)
        shares[:, 3 + len(whites) :] = 0
        if "r" not in order:
            white = shares[:, 3 : 3 + len(whites)]
            white[:], colors[:] = np.maximum(white, colors.max(axis=1, keepdims=True)), 0
            return
        if whites and self._extract:  # the coolest LED is the nearest to a screen's white
            own, white = self._white_light(whites[-1]), shares[:, 2 + len(whites)]
            moved = np.minimum((colors[:, own > 0] / own[own > 0]).min(axis=1), 1 - white)
            colors[:] = np.maximum(colors - moved[:, None] * own, 0)
            white += moved
        colors *= self._screen_white

    def _white_light(self, kelvin: int) -> Floats:
        return np.array([WHITE_DIE_GAIN * light for light in die_rgb(kelvin)])

    def on_screen(self, frame: Drive, keep_white: NDArray[np.bool_], mixed: NDArray[np.bool_]) -> Pixels:
        """Return the screen colours that a frame on the wire stands for.

        White light is added to the other three, except for the LEDs in `keep_white`. The `mixed` LEDs show
        a temperature, which was mixed for the dies' primaries and not for a screen's.
        """
        shares = (frame / np.iinfo(frame.dtype).max) ** self._gamma
        pixels = black(len(frame))
        for leds, order in self._sections:
            colors, whites = shares[leds, :3] / self._screen_white, shares[leds, 3:]
            pixels[leds, 3] = encoded(255 * whites.max(axis=1) * keep_white[leds])
            for column, kelvin in enumerate(self._strip.white_kelvins(order)):
                colors += (whites[:, column] * ~keep_white[leds])[:, None] * self._white_light(kelvin)
            if mixed[leds].any():
                turned = (colors[:, None] * _DIES_TO_SRGB).sum(axis=2).clip(0)
                colors = np.where(mixed[leds, None], turned, colors)
            pixels[leds, :3] = encoded(255 * colors / np.maximum(1, colors.max(axis=1, keepdims=True)))
        return pixels

    def raw_on_screen(self, frame: Drive) -> Pixels:
        """Return the screen colours for raw levels, taking them to have a screen's primaries and white."""
        pixels, levels = black(len(frame)), as_pixels(frame) / 255
        pixels[:, :3] = encoded(255 * np.minimum(levels[:, :3] + levels[:, 3:], 1) ** self._gamma)
        return pixels
