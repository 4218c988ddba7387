from ledd.compat.rpi5_ws2812 import *  # noqa: F403
