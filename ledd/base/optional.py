"""Import what needs one of the package's extras, or say how to install it."""

from importlib import import_module
from types import ModuleType

from ledd.base.errors import LeddError


def missing_extra(extra: str, feature: str) -> LeddError:
    option = "" if extra == "systemd" else f" --{extra}"
    return LeddError(
        "missing_extra",
        f"{feature} needs the extra '{extra}'. In ledd's source folder, run "
        f"`sudo scripts/install{option}` or `pip install '.[{extra}]'`.",
    )


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise missing_extra(extra, feature) from None
    except ImportError as error:  # such as a library that was built for another system
        raise LeddError(
            "missing_extra", f"{feature} cannot load the extra '{extra}': {error}. Install it again."
        ) from None
