"""ledd beside the other SPI libraries, on the same stand-in Pi 5."""

import json
import subprocess
import sys
from typing import NamedTuple

from scripts.benchmarks.bench import strips
from scripts.benchmarks.peer import PEERS
from tests.rig.datasheets import SHEETS, margin_ns

ROUNDS = 5
COUNTS = (60, 300, 1000, 5000)
OURS = {"ledd, speed": "speed", "ledd, margin": "margin"}


class Result(NamedTuple):
    fps: float
    cpu_s: float
    writes: float


def peer_result(bench, name, count, seconds, keep_data=False):
    pi = bench.pi()
    pi.bus.knobs.keep_data = keep_data
    command = [sys.executable, "-m", "scripts.benchmarks.peer", name, str(count), str(seconds)]
    run = json.loads(subprocess.check_output(command, env=pi.env))
    transfers = [transfer for transfer in pi.bus.transfers() if transfer.start_s >= run["start"]]
    return Result(run["fps"], run["cpu_s"], len(transfers) / run["frames"]), transfers[-1]


def _ours(bench, goal, count):
    fps, writes, daemon_cpu_s, client_cpu_s = bench.paced(count, f'optimize = "{goal}"')
    return Result(fps, daemon_cpu_s + client_cpu_s, writes)


def _our_transfer(bench, goal, chip):
    with bench.daemon(strips(60, more=f'optimize = "{goal}"').replace("sk6812", chip)) as daemon:
        daemon.pi.bus.knobs.keep_data = 1
        daemon.client.fill("orange")
        return daemon.pi.bus.transfers()[-1]


def _margins(bench):
    margins = {}
    for name in (*OURS, *PEERS):
        fixed = None if name in OURS else peer_result(bench, name, 60, 0, keep_data=True)[1]
        sent = {chip: fixed or _our_transfer(bench, OURS[name], chip) for chip in SHEETS}
        margins[name] = [margin_ns(sent[chip].data, sent[chip].clock_hz, SHEETS[chip]) for chip in SHEETS]
    return margins


def _lead(bench, peer):
    ours = theirs = 0
    for _ in range(ROUNDS):  # in turns, because both figures drift with the machine's other work
        ours += _ours(bench, "speed", 1000).fps
        theirs += peer_result(bench, peer, 1000, bench.seconds)[0].fps
    return ours / theirs


def _table(title, columns, rows, form):
    print(f"  {title:<36}" + "".join(f"{column[:8]:>10}" for column in columns))
    for name, values in rows.items():
        print(f"    {name:<34}" + "".join(f"{value:>10{form}}" for value in values))


def run(bench):
    results = {name: [_ours(bench, goal, count) for count in COUNTS] for name, goal in OURS.items()}
    results |= {
        name: [peer_result(bench, name, count, bench.seconds)[0] for count in COUNTS] for name in PEERS
    }
    margins, counts = _margins(bench), [f"{count:,}" for count in COUNTS]
    _table("frames a second, by LEDs", counts, {k: [r.fps for r in v] for k, v in results.items()}, ".1f")
    _table("CPU per frame in us", counts, {k: [1e6 * r.cpu_s for r in v] for k, v in results.items()}, ".0f")
    _table("writes per frame", counts, {k: [r.writes for r in v] for k, v in results.items()}, ".0f")
    _table("margin in ns; 0 or less is out", SHEETS, margins, ".0f")
    fastest = [max(results[name][at].fps for name in PEERS) for at in range(len(COUNTS))]
    lead = _lead(bench, max(PEERS, key=lambda name: results[name][COUNTS.index(1000)].fps))
    bench.report("1,000 SK6812 with optimize = speed, against the fastest peer", lead, "times", least=1.18)
    if bench.plot:
        _plot(
            bench.plot,
            {k: [r.fps / best for r, best in zip(v, fastest, strict=True)] for k, v in results.items()},
            margins,
        )


def _plot(path, speeds, margins):
    import matplotlib

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "ledd", "font.size": 10})
    from matplotlib.figure import Figure

    figure = Figure(figsize=(10, 3.6), layout="constrained")
    colors = ("#0b4f9e", "#6aa7e8", "#c9661d", "#e5b04f", "#8c939c")
    panels = (
        ("Frame rate, as a multiple of the fastest peer's", [f"{n:,} LEDs" for n in COUNTS], speeds, 1),
        (
            "Margin in ns (below zero is out of spec)",
            ["Kingbright", "3210", "Bivar", "SunLED", "SK6812"],
            margins,
            0,
        ),
    )
    for axes, (title, groups, series, line) in zip(figure.subplots(1, 2), panels, strict=True):
        for at, (name, values) in enumerate(series.items()):
            places = [group + (at - 2) * 0.16 for group in range(len(groups))]
            axes.bar(places, values, 0.15, color=colors[at], label=name if line else None)
        axes.set(title=title, xticks=range(len(groups)), xticklabels=groups)
        axes.axhline(line, color="#1f2328", linewidth=0.8)
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(path, metadata={"Date": None, "Creator": None})
