"""Python loads this at its start. It adds the fix to the errors that running through ledd can cause."""

import sys
from typing import Any

from _ledd_installed import installed

installed("sitecustomize")
_usual_hook = sys.excepthook


def _explain(kind: type[BaseException], error: BaseException, traceback: Any) -> None:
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
