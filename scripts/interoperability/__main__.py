"""Run the checks of the programs that are named, and print a line for each."""

import importlib
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.interoperability.report import Report


def main(programs):
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("error: there is more than loopback here. Use scripts/interop, which makes a namespace.")
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    report = Report()
    for program in programs:
        with tempfile.TemporaryDirectory(prefix="ledd-interop-") as folder:
            package = importlib.import_module(f"{__package__}.{program.replace('-', '_')}.run")
            package.run(Path(folder), report)
    print(f"{report.passed} passed, {report.failed} failed")
    return 1 if report.failed or not report.passed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
