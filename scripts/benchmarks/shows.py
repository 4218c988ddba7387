"""What the effects cost, and whether a show's length costs memory."""

import os
import re
import subprocess
import time
from pathlib import Path

from ledd.effects.builtin import EFFECTS
from ledd.effects.pattern import Pattern
from ledd.picture.layer import LayerOptions
from ledd.picture.picture import Picture
from scripts.benchmarks.bench import strips
from tests.media.files import fseq
from tests.rig.canvas import render
from tests.rig.daemon import LEDD
from tests.rig.setups import setup_of

MATRIX = '[zones.sign]\nspans = [{ strip = "s0" }]\nmatrix = { width = 40, height = 25, serpentine = true }\n'
FRAMES = 200


def _frame_s(setup, target, pattern):
    picture, costs = Picture(), []
    picture.configure(setup, 0)
    picture.set_pattern(target, pattern, LayerOptions("bench"), 0)
    for frame in range(FRAMES):
        start = time.perf_counter()
        render(picture, "s0", frame / 60, frame)
        costs.append(time.perf_counter() - start)
    return sorted(costs)[FRAMES // 2]


def effects(bench):
    setup = setup_of(strips(1000, more="gamma = 2.2") + MATRIX)
    for name in EFFECTS:
        patterns = [Pattern(effect=name), Pattern(effect=name, palette="party", intensity=1)]
        worst_s = max(_frame_s(setup, target, each) for target in ("s0", "sign") for each in patterns)
        share = 100 * worst_s / setup.strips["s0"].frame_s
        bench.report(f"{name}, as a share of the wire time of 1,000 LEDs", share, "%", most=5)


def play(bench):
    """The shows have the frames of 1 and of 10 minutes at 25 ms, but say 1 ms, so that they end sooner."""
    noise, peaks = [os.urandom(3000) for _ in range(1000)], []
    with bench.daemon(strips(1000)) as daemon:
        for minutes in (1, 10):
            frames = [noise[number % 1000] for number in range(2400 * minutes)]
            path = daemon.folder / "show.fseq"
            path.write_bytes(fseq(frames, packing="zstd", step_ms=1, per_block=len(frames) // 100))
            with subprocess.Popen([LEDD, "play", path], env=daemon.env) as player:
                while player.poll() is None:
                    if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{player.pid}/status").read_text()):
                        peak_kib = int(found[1])
                    time.sleep(0.05)
            assert player.returncode == 0
            peaks.append(peak_kib / 1024)
            bench.report(f"the peak memory of `ledd play` for a {minutes}-minute show", peaks[-1], "MiB")
    bench.report("the longer against the shorter", peaks[1] / peaks[0], "times", most=1.1)
