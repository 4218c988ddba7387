"""Give the script's Python the ledd package, without the rest of ledd's environment."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

_spec = spec_from_file_location("ledd", Path(__file__).parents[2] / "__init__.py")
assert _spec and _spec.loader
sys.modules["ledd"] = module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["ledd"])
