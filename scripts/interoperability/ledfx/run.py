"""Start LedFx once, and a new daemon for each check."""

import os

from scripts.interoperability.ledfx import checks
from scripts.interoperability.ledfx.remote import ledfx
from scripts.interoperability.process import pypi_version
from scripts.interoperability.receiver import run_checks


def run(folder, report):
    print(f"LedFx {pypi_version(os.environ['LEDFX_VENV'], 'ledfx')}", flush=True)
    run_checks(checks, folder, report, lambda: ledfx(folder / "config"))
