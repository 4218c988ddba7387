import argparse
import platform
import sys
import tempfile

from scripts.benchmarks import daemon, encode, picture, sync
from scripts.benchmarks.bench import Bench

SECTIONS = {
    "encode": encode.run,
    "picture": picture.run,
    "busy": daemon.busy,
    "pages": daemon.pages,
    "memory": daemon.memory,
    "sync": sync.run,
}

parser = argparse.ArgumentParser(
    "scripts/bench", description="Measure ledd. It exits 1 if a target is missed."
)
parser.add_argument(
    "sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all"
)
parser.add_argument("--seconds", type=float, default=5, help="how long each measurement runs (default 5)")
options = parser.parse_args()
if unknown := set(options.sections) - set(SECTIONS):
    parser.error(f"unknown section {unknown.pop()}; choose from {', '.join(SECTIONS)}")

print(f"{platform.machine()}, Python {platform.python_version()}, stand-in SPI bus: not a Pi's figures.")
with tempfile.TemporaryDirectory(prefix="ledd-") as folder:
    bench = Bench(folder, options.seconds)
    for name in options.sections or SECTIONS:
        print(f"\n{name}")
        SECTIONS[name](bench)
sys.exit(bool(bench.missed))
