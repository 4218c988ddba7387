"""What a small Pi feels, at 300 LEDs. Most figures are ratios to release 0.2.0, in runs that take turns."""

import io
import os
import resource
import subprocess
import sys
import tarfile
import time
from collections import Counter
from functools import cache, partial
from statistics import median

from ledd.effects.builtin import EFFECTS
from scripts.benchmarks.bench import strips
from scripts.benchmarks.cost import cpu_per_call, zones
from tests.rig.daemon import REPO, free_port

RELEASE = "68b3630"
ROUNDS = 3
PROCESSES = 6
SCRIPT = """
import time
from rpi_ws281x import Color, PixelStrip
strip = PixelStrip(300, 10, brightness=128)
strip.begin()
started = time.process_time()
for frame in range(200):
    for led in range(300):
        strip.setPixelColor(led, Color(led & 255, frame & 255, 7))
    strip.show()
print(time.process_time() - started)
"""


@cache
def _released(bench):
    """The environment in which `ledd` is that release."""
    folder = bench.pi().root
    archive = subprocess.check_output(["git", "archive", RELEASE, "ledd"], cwd=REPO)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder, REPO / "ledd"], check=True)
    return {"PYTHONPATH": str(folder)}


def _in_turns(one, other, rounds=ROUNDS):
    return median(one() / other() for _ in range(rounds))


def _against_release(bench, config, measure, rounds=ROUNDS):
    with bench.daemon(config) as ours, bench.daemon(config, env=_released(bench)) as theirs:
        return _in_turns(partial(measure, ours), partial(measure, theirs), rounds)


def _totals_against_release(bench, config, names, measure):
    """Add up each name's figures over many short turns, and return our totals and the release's.

    Two processes of the same code differ by a few percent for as long as they live, so there are several.
    """
    ours, theirs = Counter(), Counter()
    for _ in range(PROCESSES):
        with bench.daemon(config) as new, bench.daemon(config, env=_released(bench)) as old:
            for name in names:
                ours[name] += measure(new, name)
                theirs[name] += measure(old, name)
    return ours, theirs


def _cpu_while(seconds, daemon, start):
    start(daemon.client)
    time.sleep(0.1)
    before = daemon.cpu_s()
    time.sleep(seconds)
    spent = daemon.cpu_s() - before
    daemon.client.off()
    return spent


def effects(bench):
    def measure(daemon, name):
        return _cpu_while(bench.seconds / 15, daemon, lambda client: client.effect(name))

    with bench.daemon(strips(300), env=_released(bench)) as released:
        names = [name for name in released.client.status()["effects"] if not EFFECTS[name].still]
    ours, theirs = _totals_against_release(bench, strips(300), names, measure)
    bench.report("CPU for aurora", ours["aurora"] / theirs["aurora"], "times", most=0.7)
    bench.report("CPU for the mean of all effects", ours.total() / theirs.total(), "times", most=0.8)


def dithering(bench):
    def measure(daemon):
        return _cpu_while(bench.seconds / 2, daemon, lambda client: client.fill("orange", brightness=0.013))

    ratio = _against_release(bench, strips(60, more="dither = true"), measure)
    bench.report("CPU for dithering a still colour on 60 LEDs", ratio, "times", most=0.5)


def long_fade(bench):
    with bench.daemon(strips(300)) as daemon:
        daemon.client.fill("red")
        daemon.client.fill("blue", fade=600)
        (transfers,) = bench.record(daemon.pi)
    bench.report("frames a second during a ten-minute fade", len(transfers) / bench.seconds, "fps", most=5)


def clients(bench):
    def script_s(daemon):
        (daemon.folder / "script.py").write_text(SCRIPT)
        return float(daemon.ledd("exec", daemon.folder / "script.py").stdout)

    def fill_s(daemon):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert daemon.ledd("fill", "red").returncode == 0
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    config = strips(300)
    ratio = _against_release(bench, config, script_s)
    bench.report("CPU of a script that sets each LED and calls show()", ratio, "times", most=0.7)
    bench.report("CPU of `ledd fill`", _against_release(bench, config, fill_s, 31), "times", most=1)
    ratio = _against_release(bench, config, lambda daemon: daemon.rss_mib())
    bench.report("the daemon's memory without extras", ratio, "times", most=1)


def frames(bench):
    def measure(daemon, _):
        before = daemon.cpu_s()
        for _ in range(12):
            daemon.client.frame(os.urandom(900))
        return daemon.cpu_s() - before

    ours, theirs = _totals_against_release(bench, strips(300), range(round(8 * bench.seconds)), measure)
    del ours[0], theirs[0]  # the warm-up
    bench.report("the daemon's CPU per frame", ours.total() / theirs.total(), "times", most=1)


def first_frame(bench):
    def seconds(extras):
        daemon = bench.daemon(strips(300, more='on_start = "red"') + extras)
        started = time.monotonic()
        with daemon:
            return daemon.pi.bus.transfers()[0].start_s - started

    extras = f'[web]\nlisten = "127.0.0.1:{free_port()}"\n[mqtt]\nhost = "127.0.0.1"\nport = {free_port()}\n'
    ratio = _in_turns(partial(seconds, extras), partial(seconds, ""), 9)
    bench.report("time to the first frame with [web] and [mqtt], against without", ratio, "times", most=1.1)


def timed_fill(bench):
    def measure(scenes):
        with bench.daemon(strips(300, more="restore = true") + zones(60, 5)) as daemon:
            for number in range(60):
                daemon.client.fill([number + 1, 0, 0], f"z{number}")
            for number in range(scenes):
                daemon.client.scene("save", f"scene {number}")

            def notify(number):
                daemon.client.fill("blue", "s0", priority=200, timeout=0.2)
                time.sleep(1.25)  # the state file is looked at a second after the layer has gone

            time.sleep(6)  # and no sooner than 5 s after the last write
            return cpu_per_call(bench, daemon, notify)

    ratio = _in_turns(partial(measure, 30), partial(measure, 0), 1)
    bench.report("CPU for a timed fill with 60 zones and 30 scenes, against none", ratio, "times", most=1.5)
