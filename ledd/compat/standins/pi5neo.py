import sys as _sys

from ledd.compat import pi5neo
from ledd.compat.pi5neo import *  # noqa: F403

_sys.modules["pi5neo.pi5neo"] = pi5neo
