from ledd.compat.neopixel import *  # noqa: F403

# Early releases of rpi_ws281x went by this module's name.
from ledd.compat.rpi_ws281x import Adafruit_NeoPixel, Color, ws  # type: ignore[attr-defined]  # noqa: F401
