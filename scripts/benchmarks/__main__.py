import argparse
import platform
import sys
import tempfile

from scripts.benchmarks import cost, daemon, encode, peers, picture, shows, small_pi, sync
from scripts.benchmarks.bench import Bench, cpu_ticks

SECTIONS = {
    "encode": encode.run,
    "picture": picture.run,
    "effects": shows.effects,
    "play": shows.play,
    "peers": peers.run,
    "busy": daemon.busy,
    "pages": daemon.pages,
    "latency": daemon.latency,
    "memory": daemon.memory,
    "scaling": daemon.scaling,
    "frame": cost.frame_cost,
    "status": cost.status_cost,
    "mqtt": cost.effect_cost,
    "short": daemon.short_frames,
    "sync": sync.run,
    "effect-cpu": small_pi.effects,
    "frame-cpu": small_pi.frames,
    "dither": small_pi.dithering,
    "fade": small_pi.long_fade,
    "clients": small_pi.clients,
    "start": small_pi.first_frame,
    "timed-fill": small_pi.timed_fill,
}

parser = argparse.ArgumentParser(
    "scripts/bench", description="Measure ledd. It exits 1 if a target is missed."
)
parser.add_argument(
    "sections", nargs="*", metavar="SECTION", help=f"any of {', '.join(SECTIONS)}; default all"
)
parser.add_argument("--seconds", type=float, default=5, help="how long each measurement runs (default 5)")
parser.add_argument("--plot", metavar="FILE", help="draw the peers section into this SVG file")
options = parser.parse_args()
if unknown := set(options.sections) - set(SECTIONS):
    parser.error(f"unknown section {unknown.pop()}; choose from {', '.join(SECTIONS)}")

print(f"{platform.machine()}, Python {platform.python_version()}, stand-in SPI bus: not a Pi's figures.")
with tempfile.TemporaryDirectory(prefix="ledd-") as folder:
    bench = Bench(folder, options.seconds, options.plot)
    for name in options.sections or SECTIONS:
        print(f"\n{name}")
        before = cpu_ticks()
        SECTIONS[name](bench)
        *ours, stolen = (now - then for now, then in zip(cpu_ticks(), before, strict=True))
        if stolen:
            print(f"  (a hypervisor held back {stolen / (sum(ours) + stolen):.1%} of the CPU time meanwhile)")
sys.exit(bool(bench.missed))
