"""Keep pydantic from looking for plugins. ledd has none, and the search costs 2 MiB and time at each start.

`PYDANTIC_DISABLE_PLUGINS` would not do, since the cost lies in the modules that the search imports.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_LOADER = "pydantic.plugin._loader"


class _NoPlugins(ModuleType):
    get_plugins = tuple

    def __getattr__(self, name: str) -> Any:
        """A later pydantic that wants anything else of its loader gets the real one."""
        if name.startswith("__"):
            raise AttributeError(name)
        del sys.modules[_LOADER]
        return getattr(import_module(_LOADER), name)


def skip_pydantic_plugins() -> None:
    sys.modules.setdefault(_LOADER, _NoPlugins(_LOADER))
