"""Scripts assign to `blinkt.DAT` and `blinkt.pixels`, so they get the module itself."""

import sys

from ledd.compat import blinkt

sys.modules[__name__] = blinkt
