"""Find the module that a stand-in hides. This imports nothing of ledd, since any Python may load it."""

import sys
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from os.path import dirname, realpath
from typing import Any


def hidden_spec(name: str) -> "ModuleSpec | None":
    here = realpath(dirname(__file__))  # noqa: PTH120 (pathlib is slow to import)
    return PathFinder.find_spec(name, [path for path in sys.path if realpath(path) != here])


@cache
def installed(name: str) -> Any:
    """Return the module, or None if it is missing or does not work here."""
    spec = hidden_spec(name)
    if not spec or not spec.loader:
        return None
    module = module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception:  # Blinka raises all kinds on a board that it does not know, or without root
        return None
    return module
