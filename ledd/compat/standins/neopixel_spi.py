from ledd.compat.neopixel_spi import *  # noqa: F403

__version__ = "1.0.16"
