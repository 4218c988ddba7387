"""Pins by name. Where Blinka's own `board` works, a script gets its pins, for buttons and sensors."""

import re
import sys
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType, SimpleNamespace

_NAMED = {"SDA": 2, "SCL": 3, "MISO": 9, "MOSI": 10, "SCLK": 11, "SCK": 11, "NEOPIXEL": 18}


@cache
def _installed() -> ModuleType | None:
    spec = PathFinder.find_spec("board", [path for path in sys.path if Path(path) != Path(__file__).parent])
    if not spec or not spec.loader:
        return None
    module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception:  # it raises all kinds on a board that it does not know, or without root
        return None
    return module


def __getattr__(name: str) -> object:
    if not name.startswith("__") and hasattr(_installed(), name):
        return getattr(_installed(), name)
    if name in _NAMED or re.fullmatch(r"D[0-9]+", name):
        return SimpleNamespace(id=_NAMED.get(name) or int(name[1:]))
    raise AttributeError(f"board has no {name} here: for more than pin names, install Adafruit-Blinka")
