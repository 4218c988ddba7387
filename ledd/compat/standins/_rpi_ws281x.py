from ledd.compat.ws import *  # noqa: F403
