"""Waiting for a value, and counting the checks."""

import os
import re
import textwrap
import time
import traceback
from contextlib import contextmanager
from pathlib import Path


def becomes(read, expected, within_s=5):
    """Wait until `read()` returns what is expected."""
    deadline = time.monotonic() + within_s
    while (found := read()) != expected:
        assert time.monotonic() < deadline, f"expected {expected}, found {found}"
        time.sleep(0.02)


def stays(read, expected, for_s=0.5):
    deadline = time.monotonic() + for_s
    while time.monotonic() < deadline:
        assert (found := read()) == expected, f"expected {expected} to last, found {found}"
        time.sleep(0.02)


def checks_in(*modules):
    """The modules' functions named `check_*`, each with its docstring. ONLY=PATTERN picks some."""
    for module in modules:
        for name, function in vars(module).items():
            path = f"{module.__name__.removeprefix(__package__)}.{name}"
            if name.startswith("check_") and re.search(os.environ.get("ONLY", ""), path):
                yield function.__doc__.splitlines()[0].rstrip("."), function


class Report:
    def __init__(self):
        self.passed = self.failed = 0

    @contextmanager
    def check(self, title):
        try:
            yield
        except Exception as error:
            self.failed += 1
            frames = traceback.extract_tb(error.__traceback__)
            frame = next((each for each in frames if each.name.startswith("check_")), frames[-1])
            print(f"FAIL  {title}: {error!r} ({Path(frame.filename).name}:{frame.lineno})", flush=True)
            for note in getattr(error, "__notes__", ()):
                print(textwrap.indent(note, "      "), flush=True)
        else:
            self.passed += 1
            print(f"ok    {title}", flush=True)
