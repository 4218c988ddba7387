"""Python loads this at its start. It guards the strips' buses, and explains the errors that ledd causes."""

import sys
from typing import Any

from _ledd_buses import BusTaken, guard_open
from _ledd_installed import installed

installed("sitecustomize")
guard_open()
_usual_hook = sys.excepthook


def _explain(kind: type[BaseException], error: BaseException, traceback: Any) -> None:
    if kind is BusTaken:
        return
    if kind.__name__ == "LeddError":
        print(f"ledd: {error}", file=sys.stderr)
        return
    _usual_hook(kind, error, traceback)
    if isinstance(error, ModuleNotFoundError):
        print(
            f"ledd: {sys.executable} does not have {error.name}. If another Python has it, name that one "
            "with `ledd exec --python PATH`.",
            file=sys.stderr,
        )


sys.excepthook = _explain
