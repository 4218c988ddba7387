import importlib
import os
import shutil

import pytest


def missing(reason):
    """A test that cannot run is skipped with the reason. In CI that is a failure."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def need(tool):
    path = shutil.which(tool, path=f"{os.environ['PATH']}:/usr/sbin:/sbin")
    return path or missing(f"{tool} is not installed; scripts/test installs it")


def need_module(name):
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError:
        return missing(f"the Python package {name} is not installed; scripts/test installs it")
