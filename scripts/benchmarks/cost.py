"""The CPU that the daemon spends, which is what a small Pi lacks."""

import os
import shutil
import time
from collections import Counter

import numpy as np

from scripts.benchmarks.bench import seconds_per_call, strips
from scripts.benchmarks.peers import peer_result
from tests.rig.canvas import render
from tests.rig.daemon import free_port, wait_for
from tests.rig.mosquitto import mosquitto
from tests.rig.virtual import World

ROUNDS = 3


def zones(count, each, strip_names=("s0",)):
    return "".join(
        f'[zones.z{number}]\nspans = [{{ strip = "{strip_names[number % len(strip_names)]}", '
        f"start = {number // len(strip_names) * each}, count = {each} }}]\n"
        for number in range(count)
    )


def cpu_per_call(bench, daemon, call):
    for seconds in (0.5, bench.seconds):
        before, calls, end = daemon.cpu_s(), 0, time.monotonic() + seconds
        while time.monotonic() < end:
            call(calls := calls + 1)
    return (daemon.cpu_s() - before) / calls


def frame_cost(bench):
    frames = [os.urandom(900) for _ in range(16)]
    ours_s = theirs_s = 0
    with bench.daemon(strips(300)) as daemon:
        for _ in range(ROUNDS):  # in turns, because both figures drift with the machine's other work
            ours_s += (
                cpu_per_call(bench, daemon, lambda number: daemon.client.frame(frames[number % 16])) / ROUNDS
            )
            theirs_s += peer_result(bench, "rpi5-ws2812", 300, bench.seconds)[0].cpu_s / ROUNDS
    bench.report("the daemon's CPU per frame at 300 LEDs, each reply awaited", 1e6 * ours_s, "us")
    bench.report("against rpi5-ws2812 given an array", ours_s / theirs_s, "times", most=2)


def _change_and_status_s(bench, count):
    with bench.daemon(strips(512) + zones(count, 4)) as daemon:
        for number in range(count):
            daemon.client.fill("red", f"z{number}")

        def change(number):
            daemon.client.fill([number % 255 + 1, 0, 0], f"z{number % count}")
            daemon.client.status()

        return cpu_per_call(bench, daemon, change)


def status_cost(bench):
    few_s, many_s = (_change_and_status_s(bench, count) for count in (13, 128))
    bench.report("a change and a status with 128 lit zones, against 13", many_s / few_s, "times", most=12)

    names = [f"s{number}" for number in range(32)]
    config = "".join(f'[strips.{name}]\nchip = "sk6812"\ncount = 5454\ndevice = "sim"\n' for name in names)
    with World(config + zones(128, 1000, names)) as world:
        daemon = world.start().daemon
        for number in range(256):
            header = {"op": "fill", "color": "red", "target": f"z{number // 2}", "priority": 100 + number % 2}
            world.peer.send(**header)
        world.run_loop()
        picture, outputs = daemon.renderer.picture, daemon.renderer.outputs
        assert len(picture.layers) == 256

        def full_frame():
            for name in names:
                outputs[name].encoder.to_bytes(render(picture, name, 0, 0).pixels)

        status_s, frame_s = (
            seconds_per_call(lambda: world.call(daemon.control.status)),
            seconds_per_call(full_frame),
        )
    bench.report("one status at the limits: 32 strips, 128 zones, 256 layers", 1e3 * status_s, "ms")
    bench.report(
        "against drawing and encoding a frame for all the strips", status_s / frame_s, "times", most=20
    )


def effect_cost(bench):
    port, config, spent = free_port(), strips(256) + zones(128, 2), Counter()
    with (
        mosquitto(shutil.which("mosquitto") or "/usr/sbin/mosquitto", bench.pi().root, port),
        bench.daemon(config) as plain,
        bench.daemon(f'{config}[mqtt]\nhost = "127.0.0.1"\nport = {port}\n') as linked,
    ):
        wait_for(lambda: linked.client.status()["mqtt"]["connected"])
        for daemon in (plain, linked) * ROUNDS:
            daemon.client.effect("rainbow")
            time.sleep(1)
            before = daemon.cpu_s()
            (transfers,) = bench.record(daemon.pi)
            spent[daemon] += daemon.cpu_s() - before
            daemon.client.off()
    ratio = spent[linked] / spent[plain]
    bench.report("one effect with 128 zones, CPU with [mqtt] against without", ratio, "times", most=1.2)
    starts = np.array([each.start_s for each in transfers])
    bench.report("the effect's frame rate", (len(starts) - 1) / (starts[-1] - starts[0]), "fps", least=59.8)
