import board  # noqa: F401 (`from neopixel import *` gives it)

from ledd.compat.neopixel import *  # noqa: F403

# Early releases of rpi_ws281x went by this module's name.
from ledd.compat.old_neopixel import *  # noqa: F403

__version__ = "6.4.2"
