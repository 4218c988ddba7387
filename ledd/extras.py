"""Import what needs one of the package's extras."""

from importlib import import_module
from types import ModuleType

from ledd.errors import LeddError


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        option = "" if extra == "systemd" else f" --{extra}"
        raise LeddError(
            "missing_extra",
            f"{feature} needs the extra '{extra}'. In ledd's source folder, run "
            f"`sudo scripts/install{option}` or `pip install '.[{extra}]'`.",
        ) from None
