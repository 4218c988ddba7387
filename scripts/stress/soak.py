"""Run the daemon under load and faults, and put every write through simulated chips."""

import argparse
import errno
import itertools
import multiprocessing
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from scripts.stress import clients, rewiring
from tests.rig.daemon import Daemon, free_port
from tests.rig.mosquitto import mosquitto
from tests.rig.packets import SAMPLES
from tests.rig.pi import MHZ, Pi, build_standin
from tests.rig.wire_in import entry

DATA_CAP_MIB = 200
MAX_MA = 1500
SUPPLY_MA = 1200
SHARING = (2, 3)
"""The buses whose strips share a supply."""
COUNTS = (clients.COUNT, 200, 129, 60, 100)
FAILING = (0, 1, 2, 3, rewiring.BUSES["porch"])
FAULT_EVERY_S = 3
FLAWS = (
    "torn",
    "out of spec",
    "over the limit",
    "over the shared supply's limit",
    "with the skipped LED lit",
)


def config(ports, variant, wiring=0):
    """The two variants differ in a strip, a zone, a palette, a playlist, an input and WLED's name."""
    strips = {
        "main": "hidden = true",  # from WLED's clients, whose fades would count as tearing
        "limited": f"max_ma = {MAX_MA}\ndither = true\nshort_frames = true\nrestore = true",
        "sign": "skip = 1",
        "shelf": "restore = true",
        "spare": 'on_start = "fire"',
    }
    text = f"[web]\nlisten = {ports['web']}\n"
    text += f'[mqtt]\nhost = "127.0.0.1"\nport = {ports["mqtt"]}\nnode = "soak"\n'
    text += f'[wled]\nlisten = "127.0.0.1:{ports["wled-json"]}"\nname = "soak {variant}"\n'
    for bus, (name, more) in enumerate(list(strips.items())[: 4 + variant]):
        text += f'[strips.{name}]\nchip = "sk6812"\ncount = {COUNTS[bus] - ("skip" in more)}\n'
        text += f'device = "/dev/spidev{bus}.0"\n{more}\n'
    for protocol in list(SAMPLES)[: len(SAMPLES) - 1 + variant]:
        text += entry(protocol, f'listen = "127.0.0.1:{ports[protocol]}"\ntarget = "limited"')
    return f"""{text}{rewiring.config(wiring)}
[strips.odd]
chip = "sk6812"
device = "sim"
sections = [{{ count = 8, order = "grb" }}, {{ count = 10, order = "grbw" }}]
[zones.zone]
spans = [{{ strip = "limited", count = {50 + variant}, reverse = true }}]
[zones.matrix]
spans = [{{ strip = "sign" }}]
matrix = {{ width = 16, height = 8 }}
[zones.across]
spans = [{{ strip = "sign", count = 40 }}, {{ strip = "shelf" }}]
mirror = true
group = 2
[zones.ring]
spans = [{{ strip = "odd" }}]
map = [3, -1, 17, 0]
[supplies.shared]
targets = ["sign", "shelf"]
max_ma = {SUPPLY_MA}
[supplies.switched]
targets = ["odd"]
gpio = 17
off_after_s = 0.5
[palettes.mine]
colors = ["red", "{2700 + 1000 * variant}K"]
[playlists.scenes]
scenes = ["a", "b", "c"]
each = 1
[playlists.effects]
effects = ["fire", "white", "rainbow"]
target = "limited"
each = {1 + variant}
fade = 0.5
shuffle = true
"""


def drawn_ma(held):
    """By the SK6812's datasheet: 1 mA for a dark chip, and 20 mA for a channel at full level."""
    return len(held) + held.sum() * 20 / 255


class Judge:
    def __init__(self, pi):
        self.pi = pi
        self.chains = [Chain(builtin_chips()["sk6812"], count, "grb") for count in COUNTS]
        self.found = Counter()
        self.rewired = rewiring.Judge(pi)
        self.longest_over_s = 0
        self._over_since = None
        self._latches = []
        self._sharing_ma = dict.fromkeys(SHARING, 0)

    def catch_up(self):
        read_at = time.monotonic()
        for bus, chain in enumerate(self.chains):
            for transfer in self.pi.buses[bus].new_transfers():
                if any(transfer.data):
                    self._judge(bus, chain, transfer)
        self._judge_supply(read_at - 1)
        self.rewired.catch_up(read_at - 1)

    def _judge_supply(self, until):
        """Follow the chains on the shared supply in the order of time, as far as both logs are whole."""
        self._latches.sort()
        while self._latches and self._latches[0][0] < until:
            _, bus, drawn = self._latches.pop(0)
            self._sharing_ma[bus] = drawn
            total_ma = sum(self._sharing_ma.values())
            self.found["over the shared supply's limit"] += bool(total_ma > SUPPLY_MA + 1e-6)
            self.found["near that limit"] += bool(total_ma > 0.9 * SUPPLY_MA)

    def _judge(self, bus, chain, transfer):
        """A frame that meets a fallen clock is white, and nothing can prevent that. It must not last."""
        objections, held = chain.receive(transfer.data, transfer.clock_hz), chain.latched
        slow, dark = transfer.clock_hz < 2 * MHZ, not held.any()
        self.found["writes"] += 1
        self.found["met a slow clock"] += slow
        self.found["out of spec"] += bool(objections) and not slow and not dark
        if bus == 0 and not slow:
            self.found["torn"] += bool((held != held[0]).any() or held[0, 0] ^ held[0, 1] != held[0, 2])
        ended_at = transfer.start_s + transfer.wire_s
        if bus in SHARING:
            self._latches.append((ended_at, bus, 0 if slow else drawn_ma(held)))
            self.found["with the skipped LED lit"] += bus == 2 and not slow and bool(held[0].any())
        if bus == 1:
            over = drawn_ma(held) > MAX_MA + 1e-6
            self.found["over the limit"] += bool(over) and not slow
            if self._over_since:
                self.longest_over_s = max(self.longest_over_s, ended_at - self._over_since)
            self._over_since = (self._over_since or ended_at) if over else None

    def free_disk(self):
        for device in self.pi.buses.values():
            subprocess.run(
                ["fallocate", "--punch-hole", "--length", str(1 + device.read_bytes), device.log], check=False
            )


def faults(daemon, ports, judge):
    """Each step starts or ends one."""
    pid, buses = daemon.process.pid, daemon.pi.buses
    limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)

    def reload(text):
        daemon.write_config(text)
        daemon.process.send_signal(signal.SIGHUP)

    for turn in itertools.count():
        yield reload(config(ports, turn % 2, turn + 1))
        buses[FAILING[turn % 5]].knobs.write_errno = (errno.EIO, errno.ETIMEDOUT, errno.ESHUTDOWN)[turn % 3]
        yield
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (8, limits[1]))
        buses[FAILING[turn % 5]].knobs.write_errno = 0
        yield reload(config(ports, 1, turn + 1))
        resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
        yield reload("[strips.main]\ncount = 'many'")
        if turn % 6 == 0:  # seldom enough that the daemon does not take it for a clock that swings
            for bus in buses.values():
                bus.knobs.fallen_hz = 200 * MHZ
            yield
            judge.catch_up()
            judge.found["falls"] += 1
            judge.found["left lit"] += any(chain.latched.any() for chain in judge.chains)
            for bus in buses.values():
                bus.knobs.fallen_hz = 0
            yield from [None] * 3


def soak(daemon, ports, seconds):
    judge, memory = Judge(daemon.pi), []
    daemon.client.light("main", color=[1, 2, 3])  # what a scene gives it must pass the check for tearing
    steps = faults(daemon, ports, judge)
    crowd = multiprocessing.get_context("spawn").Process(
        target=clients.run, args=(daemon.socket, ports, seconds)
    )
    crowd.start()
    start, taken = time.monotonic(), 0
    while daemon.process.poll() is None and ((elapsed := time.monotonic() - start) < seconds or taken % 4):
        if elapsed > FAULT_EVERY_S * (taken + 1):
            next(steps)
            taken += 1
            judge.free_disk()
        judge.catch_up()
        if seconds / 5 < elapsed < seconds:
            memory.append(daemon.rss_mib())
        time.sleep(0.1)
    crowd.join(30)
    crowd.kill()
    if daemon.process.poll() is not None:
        return {f"no crash; its log ends:\n{daemon.log[-3000:]}": False}

    time.sleep(3)  # the longest back-off, and what the last clients left unread
    daemon.connect().fill([9, 5, 12], "main")
    judge.catch_up()
    found, tracebacks = judge.found + judge.rewired.found, daemon.log.count("Traceback")
    holds = daemon.log.count(": held: ")
    print(f"{found['writes']:,} writes, {taken} fault steps, {len(daemon.log.splitlines())} lines logged")
    print("memory in MiB, in order:", *(f"{mib:.1f}" for mib in memory[:: len(memory) // 16 + 1]))
    if tracebacks:
        print(daemon.log[daemon.log.index("Traceback") - 300 :][:3000])
    return {
        f"no crash, and {tracebacks} tracebacks": not tracebacks and crowd.exitcode == 0,
        **{f"{found[kind]} frames {kind}": not found[kind] for kind in (*FLAWS, *rewiring.FLAWS)},
        f"{found['behind a relay']} frames behind relays that closed {found['relays closed']} times": found[
            "behind a relay"
        ],
        f"{found['near that limit']} frames came within 10% of the supply's limit": found["near that limit"],
        f"{found['left lit']} of {found['falls']} falls of the clock left a chain lit": not found["left lit"],
        f"{holds} holds were logged, at most one a strip for each fall": holds
        <= len(daemon.pi.buses) * found["falls"],
        f"after a fall, the chips were over the limit for at most {judge.longest_over_s:.2f} s": (
            judge.longest_over_s < 0.5
        ),
        f"memory after warm-up from {min(memory):.1f} to {max(memory):.1f} MiB": max(memory) - min(memory)
        <= 2,
        "WLED's clients got through": "wled: 127.0.0.1 sends" in daemon.log,
        "the last frame is shown": (judge.chains[0].colors() == [9, 5, 12]).all(),
    }


def main():
    parser = argparse.ArgumentParser("scripts/soak", description=__doc__)
    parser.add_argument(
        "--minutes", type=float, default=10, help="how long (default 10; the first fifth is warm-up)"
    )
    seconds = 60 * parser.parse_args().minutes
    ports = {name: free_port() for name in (*SAMPLES, "web", "wled-json", "mqtt")}
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ledd-")))
        stack.enter_context(
            mosquitto(shutil.which("mosquitto") or "/usr/sbin/mosquitto", folder, ports["mqtt"])
        )
        pi = Pi(folder, build_standin(folder), "pi4", buses=[*range(len(COUNTS)), *rewiring.BUSES.values()])
        pi.write("dev/gpiochip0", "")
        env = {"PYTHONPATH": str(Path(__file__).with_name("standins"))}
        prefix = ["prlimit", f"--data={DATA_CAP_MIB << 20}"]
        daemon = Daemon(folder, pi, config(ports, 1), env=env, prefix=prefix).start()
        stack.callback(daemon.stop)
        results = soak(daemon, ports, seconds)
    for claim, holds in results.items():
        print("ok  " if holds else "FAIL", claim)
    return not all(results.values())


if __name__ == "__main__":
    sys.exit(main())
