"""Drive addressable LEDs through the ledd daemon. The names in `__all__` are the public API."""

from ledd.base.errors import LeddError
from ledd.client import Client, Frame

__all__ = ["Client", "Frame", "LeddError"]
__version__ = "0.3.0"
