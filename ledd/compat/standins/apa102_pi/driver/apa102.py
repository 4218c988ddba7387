from ledd.compat.apa102_pi import *  # noqa: F403
