"""Stand-ins for the libraries of LED scripts, which draw through the daemon. Standard library only."""

from ledd.compat import neopixel, rpi_ws281x, ws
from ledd.compat.neopixel import NeoPixel
from ledd.compat.rpi_ws281x import Adafruit_NeoPixel, Color, PixelStrip

__all__ = ["Adafruit_NeoPixel", "Color", "NeoPixel", "PixelStrip", "neopixel", "rpi_ws281x", "ws"]
