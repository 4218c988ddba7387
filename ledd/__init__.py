"""Drive addressable LEDs through the ledd daemon. The names in `__all__` are the public API."""

from ledd.client import Client, Frame
from ledd.errors import LeddError

__all__ = ["Client", "Frame", "LeddError"]
__version__ = "0.1.0"
