from ledd.compat.rpi_ws281x import *  # noqa: F403
