from ledd.compat.neopixel_write import *  # noqa: F403
