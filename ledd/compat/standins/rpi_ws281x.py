import sys as _sys

from ledd.compat import rpi_ws281x
from ledd.compat.rpi_ws281x import *  # noqa: F403

__version__ = "5.0.0"
_sys.modules["rpi_ws281x.rpi_ws281x"] = rpi_ws281x
