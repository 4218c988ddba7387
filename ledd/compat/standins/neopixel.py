import board  # noqa: F401 (`from neopixel import *` gives it)

from ledd.compat.neopixel import *  # noqa: F403

# Early releases of rpi_ws281x went by this module's name.
from ledd.compat.rpi_ws281x import Adafruit_NeoPixel, Color, ws  # noqa: F401

__version__ = "6.4.2"
