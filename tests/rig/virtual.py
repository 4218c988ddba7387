"""The whole daemon in this process, on simulated chains, with time in the test's hands.

The writers have no threads here. They take turns with the event loop, and a write moves the time on.
"""

import asyncio
import errno
import heapq
import json
import math
import tempfile
import tomllib
from concurrent.futures import Executor, Future
from contextlib import ExitStack, nullcontext
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np

from ledd.base.errors import LeddError
from ledd.config.host_facts import HostFacts
from ledd.config.setup import build_setup
from ledd.daemon.wiring import Daemon
from ledd.host.config_txt import read_settings
from ledd.host.core_clock import judge_core_clock
from ledd.inputs.socket.session import Session
from ledd.wire.boards import BOARDS
from ledd.wire.chips import builtin_chips
from ledd.wire.decoder import Chain
from tests.rig.pi import MODELS, PINNED, Transfer

_CHIPS = builtin_chips()


def host_of(board="pi5", boot=None, bufsiz=65536, **more):
    """`boot` is config.txt's text: by default one that pins the clock. False means that it cannot be read."""
    text = PINNED.get(board, "") if boot is None else boot
    clock = None if text is False else judge_core_clock(BOARDS[board], read_settings(lambda _: text, None))
    return HostFacts(BOARDS[board], bufsiz, core_clock=clock, **more)


class Bus:
    """A bus with a chain on it. The test sets the attributes in the first group."""

    def __init__(self, world, chain):
        self.present, self.errno, self.slowdown, self.stretch = True, 0, 1, 1
        self.delay_s = lambda: 0
        self.before_write = lambda data: None

        self.chain, self.is_open, self.request_hz = chain, False, 0
        self.transfers, self.violations, self.history = [], [], []
        self._world = world

    def open(self):
        if not self.present:
            raise LeddError("no_device", "the device does not exist.")
        self.is_open = True

    def close(self):
        self.is_open = False

    def set_clock(self, spi_hz):
        self.request_hz = spi_hz

    def write(self, data):
        data, world = bytes(data), self._world
        self.before_write(data)
        if self.errno or len(data) > world.host.bufsiz:
            raise OSError(self.errno or errno.EMSGSIZE, "the write failed")
        parent = world.parent_hz
        clock_hz = (
            parent / (2 * math.ceil(parent / 2 / self.request_hz)) if parent else self.request_hz
        ) / self.slowdown
        wire_s = 8 * len(data) / clock_hz * self.stretch
        self.transfers.append(Transfer(world.now, wire_s, clock_hz, len(data), data))
        world.now += wire_s + self.delay_s()
        if any(data):
            self.violations += self.chain.receive(data, clock_hz)
            self.history.append(self.colors)

    @property
    def frames(self):
        return [transfer for transfer in self.transfers if any(transfer.data)]

    @property
    def colors(self):
        return list(map(tuple, self.chain.colors().tolist()))

    @property
    def dark(self):
        return not self.chain.latched.any()

    def light_up(self):
        """Be as some other program left it."""
        self.chain.latched = np.full_like(self.chain.latched, 255)


class Peer:
    """A client, and the stream that its session runs over."""

    def __init__(self, world):
        self.messages, self.unread_bytes, self.paused, self.closed = [], 0, False, False
        self._world = world
        self.session = world.call(Session, world.daemon.control, self, "peer")

    def send(self, payload=b"", **header):
        size = {"size": len(payload)} if payload else {}
        self._world.call(self.session.receive, json.dumps(header | size).encode() + b"\n" + payload)

    def ask(self, payload=b"", **header):
        """Return the reply, which comes without any time passing but that of the writes."""
        self.send(payload, id="asked", **header)
        self._world.wait()
        (reply,) = (message for message in self.messages if message.get("id") == "asked")
        self.messages.remove(reply)
        return reply

    def leave(self):
        self._world.call(self.session.lost)
        self._world.wait()

    def write(self, data):
        line, _, payload = data.partition(b"\n")
        self.messages.append(json.loads(line) | ({"data": payload} if payload else {}))

    def get_write_buffer_size(self):
        return self.unread_bytes

    def pause_reading(self):
        self.paused = True

    def resume_reading(self):
        self.paused = False

    def is_closing(self):
        return self.closed

    def close(self):
        self.closed = True

    abort = close


class _Loop(asyncio.SelectorEventLoop):
    def __init__(self):
        self.timers, self.called, self.errors = [], False, []
        super().__init__()
        self.set_exception_handler(lambda _, context: self.errors.append(context))

    def call_at(self, when, *args, **options):
        heapq.heappush(self.timers, when)
        return super().call_at(when, *args, **options)

    def call_soon(self, *args, **options):
        self.called = True
        return super().call_soon(*args, **options)

    def call_soon_threadsafe(self, *args, **options):
        self.called = True
        return super().call_soon_threadsafe(*args, **options)

    def turn(self):
        """Run what is ready, and return whether that has made more so."""
        self.called = False
        super().call_soon(self.stop)
        self.run_forever()
        assert not self.errors, self.errors
        return self.called


class _Turns:
    """Takes the place of a writer's thread."""

    def __init__(self, world, target, **_):
        self.writer = target.__self__
        self.start = lambda: world.threads.append(self)

    def is_alive(self):
        return self.writer._running

    def step(self):
        """Do what is due, or all the tasks that are waiting."""
        worked = self.is_alive() and self.writer.step(0)
        while self.is_alive() and not self.writer._tasks.empty():
            self.writer.step(0)
        return worked

    def join(self, timeout_s):
        while self.step():
            pass


class _Work(Future):
    """One wait for the card, whose effect comes at its end."""

    def __init__(self, world, function):
        super().__init__()
        self._world, self._function, self._ends = world, function, world.now + world.card_s

    def run(self):
        if not self.done():
            try:
                self.set_result(self._function())
            except Exception as error:
                self.set_exception(error)

    def result(self, timeout=None):
        """Block, as the real one does: the time passes, and neither the loop nor a writer runs."""
        if not self.done():
            self._world.now = max(self._world.now, self._ends)
            self.run()
        return super().result()


class _Card(Executor):
    """Takes the place of the disk's thread."""

    def __init__(self, world):
        self._world = world

    def submit(self, function):
        work = _Work(self._world, function)
        if self._world.card_s:
            asyncio.get_running_loop().call_later(self._world.card_s, work.run)
        else:
            work.run()
        return work


class World:
    """A Pi with chains on its buses, on which a daemon can be started, stopped and started again."""

    def __init__(self, config, host=None, chains=((0, 4),), chip="sk6812", order="grb"):
        self.config, self.host, self.now = config, host or host_of(), 1000.0
        self.parent_hz = MODELS[self.host.board.name][3][0]
        self.buses = {bus: Bus(self, Chain(_CHIPS[chip], count, order)) for bus, count in chains}
        self.bus = self.buses[0]
        self.threads, self.daemon = [], None
        self.card_s = 0
        """How long each piece of work takes on the disk's thread. The loop goes on meanwhile."""
        self._outer, self._running = ExitStack(), ExitStack()

    def __enter__(self):
        enter = self._outer.enter_context
        self.folder = Path(enter(tempfile.TemporaryDirectory(prefix="ledd-")))
        self.state_file = self.folder / "state.json"
        threading = SimpleNamespace(Thread=lambda **options: _Turns(self, **options))
        enter(patch("time.monotonic", lambda: self.now))
        enter(patch("time.sleep", lambda seconds: setattr(self, "now", self.now + seconds)))
        enter(patch("ledd.output.writer.threading", threading))
        enter(patch("ledd.state.disk.ThreadPoolExecutor", lambda *_: _Card(self)))
        enter(patch("ledd.output.link.own_cpu_wait", lambda: nullcontext(float)))
        enter(patch("ledd.output.link.contention_s", float))
        enter(patch("ledd.output.open.SpiBus", lambda device, _: self.buses[int(device[-3])]))
        enter(patch.dict("os.environ", STATE_DIRECTORY=str(self.folder)))
        self._loop = _Loop()
        self._outer.callback(self._loop.close)
        self._outer.callback(self.stop)
        return self

    def __exit__(self, *exception):
        self._outer.close()

    def _load(self):
        setup = build_setup("ledd.toml", tomllib.loads(self.config), self.host)
        return replace(setup, socket=setup.socket or str(self.folder / "ledd.sock"))

    def start(self):
        self.daemon = self.call(Daemon, self._load, self._running)
        self.peer = Peer(self)
        return self.wait()

    def stop(self):
        self.call(self._running.close)
        self._loop.turn()
        self.threads.clear()

    def restart(self, config=None):
        self.stop()
        self.config = config or self.config
        return self.start()

    def call(self, function, *args):
        """Call a function on the event loop. What it schedules has not run yet when this returns."""
        asyncio._set_running_loop(self._loop)
        try:
            return function(*args)
        finally:
            asyncio._set_running_loop(None)

    def run_loop(self):
        """Run the event loop, but not the writers, until it is idle."""
        while self._loop.turn():
            pass

    def wait(self, seconds=0):
        """Let this much time pass. With none, do all that needs no timer."""
        end, timers = self.now + seconds, self._loop.timers
        while True:
            while timers and timers[0] <= self.now:
                heapq.heappop(timers)
            self.run_loop()
            worked = any([thread.step() for thread in self.threads])  # noqa: C419 (each gets its turn)
            if self.now >= end:
                self.run_loop()
                return self
            if not worked:
                due = [thread.writer.due_at for thread in self.threads if thread.is_alive()]
                self.now = max(self.now, min([end, *timers[:1], *due]))

    def ask(self, op, payload=b"", **fields):
        return self.peer.ask(payload, op=op, **fields)

    def do(self, op, payload=b"", **fields):
        reply = self.ask(op, payload, **fields)
        assert reply["ok"], reply
        return reply

    def refusal(self, op, payload=b"", **fields):
        return self.ask(op, payload, **fields)["error"]

    def fill(self, color, target=None, **fields):
        return self.do("fill", color=color, target=target, **fields)

    def frame(self, pixels, target=None, **fields):
        return self.do("frame", b"".join(map(bytes, pixels)), target=target, **fields)

    def reload(self, config):
        self.config = config
        return self.do("reload")["notes"]

    def status(self):
        return self.do("status")

    def strip(self, name="desk"):
        return self.status()["strips"][name]

    def target(self, name="desk"):
        return self.status()["targets"][name]

    @property
    def shown(self):
        return self.bus.colors
