"""Start a new QLC+ and a new daemon for each check."""

from scripts.interoperability.process import debian_version
from scripts.interoperability.qlcplus import checks
from scripts.interoperability.receiver import run_checks


def run(folder, report):
    print(f"QLC+ {debian_version('qlcplus')}", flush=True)
    run_checks(checks, folder, report)
