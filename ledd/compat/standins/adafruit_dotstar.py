from ledd.compat.adafruit_dotstar import *  # noqa: F403

__version__ = "2.2.21"
