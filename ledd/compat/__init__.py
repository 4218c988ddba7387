"""Stand-ins for `rpi_ws281x` and `neopixel` that draw through the daemon. Standard library only.

The strip's order in ledd's config is the truth, so a script's colour order only tells RGB from RGBW.
"""

from ledd.compat import neopixel, rpi_ws281x, ws
from ledd.compat.neopixel import NeoPixel
from ledd.compat.rpi_ws281x import Adafruit_NeoPixel, Color, PixelStrip

__all__ = ["Adafruit_NeoPixel", "Color", "NeoPixel", "PixelStrip", "neopixel", "rpi_ws281x", "ws"]
