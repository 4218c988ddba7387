"""Start a new daemon for each check."""

import os

from scripts.interoperability.libraries import checks
from scripts.interoperability.process import pypi_version
from scripts.interoperability.receiver import run_checks


def run(folder, report):
    names = ("unicornhat", "luma.led_matrix", "luma.core", "rpi_ws281x")
    print(
        ", ".join(f"{name} {pypi_version(os.environ['LIBRARIES_VENV'], name)}" for name in names), flush=True
    )
    run_checks(checks, folder, report)
