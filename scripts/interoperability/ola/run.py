"""Start a new olad and a new daemon for each check."""

from scripts.interoperability.ola import checks
from scripts.interoperability.process import debian_version
from scripts.interoperability.receiver import run_checks


def run(folder, report):
    print(f"OLA {debian_version('ola')}", flush=True)
    run_checks(checks, folder, report)
