"""The installed `ledd` command, run as a process."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from ledd import Client
from tests.rig.datasheets import colors

LEDD = str(Path(sys.executable).with_name("ledd"))
REPO = Path(__file__).parents[2]
DESK = '[strips.desk]\nchip = "sk6812"\ncount = 4\n'
BLACK, RED, GREEN, BLUE, WHITE = (0, 0, 0), (255, 0, 0), (0, 255, 0), (0, 0, 255), (255, 255, 255)


def wait_for(condition, timeout_s=20, pause_s=0.005):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(pause_s)
    return value


def free_port():
    """One that is free on loopback for both TCP and UDP."""
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp, suppress(OSError):
            tcp.bind(("127.0.0.1", 0))
            udp.bind(tcp.getsockname())
            return tcp.getsockname()[1]


def ledd(*args, **options):
    options.setdefault("text", True)
    return subprocess.run([LEDD, *map(str, args)], capture_output=True, timeout=120, check=False, **options)


def refusal(result, status=1):
    """The message of a command that failed as it should."""
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result.stderr


class Raw:
    """A connection that sends whatever it is given."""

    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.connect(str(path))
        self.socket.settimeout(20)
        self._file = self.socket.makefile("rb")

    def send(self, payload=b"", **header):
        self.socket.sendall((json.dumps(header).encode() + b"\n" if header else b"") + payload)

    def read(self):
        """The next message, with its payload as `data`; None at the end."""
        try:
            line = self._file.readline()
        except ConnectionResetError:
            return None
        message = json.loads(line) if line else None
        return (
            message | {"data": self._file.read(message["size"])} if message and "size" in message else message
        )

    def ask(self, payload=b"", **header):
        self.send(payload, **header)
        return self.read()

    def close(self):
        self._file.close()
        self.socket.close()


class Daemon:
    def __init__(self, folder, pi, config, *, env=None, prefix=()):
        self.pi = pi
        self.folder = Path(folder)
        self.socket = self.folder / "ledd.sock"
        self.config = self.folder / "ledd.toml"
        self.env = pi.env | {"LEDD_SOCKET": str(self.socket), "STATE_DIRECTORY": str(folder)} | (env or {})
        self._prefix = prefix
        self._log = self.folder / "ledd.log"
        self._connections = []
        self.write_config(config)

    def write_config(self, text):
        self.config.write_text(f'socket = "{self.socket}"\n{text}')

    def start(self):
        with self._log.open("w") as log:
            command = [*self._prefix, LEDD, "run", "--config", self.config]
            self.process = subprocess.Popen(command, env=self.env, stderr=log, stdin=subprocess.DEVNULL)
        try:
            wait_for(lambda: f"listening on {self.socket}" in self.log or self.process.poll() is not None, 60)
            assert self.process.poll() is None, self.log
        except AssertionError:
            self.process.kill()
            raise
        self.client = self.connect()
        # Otherwise a test's first frame could supersede the one at start-up.
        wait_for(lambda: all(any(s["frames"].values()) for s in self.client.status()["strips"].values()))
        return self

    @property
    def log(self):
        return self._log.read_text()

    def connect(self):
        self._connections.append(Client(self.socket, timeout=30))
        return self._connections[-1]

    def raw(self):
        self._connections.append(Raw(self.socket))
        return self._connections[-1]

    def ledd(self, *args, **options):
        return ledd(*args, env=self.env, **options)

    def reload(self, config):
        self.write_config(config)
        self.client.reload()

    def strip(self, name="desk"):
        return self.client.status()["strips"][name]

    def shown(self, bus=0, order="grb"):
        """The colours of the last frame."""
        return colors(wait_for(self.pi.buses[bus].frames)[-1], order)

    def wait_shown(self, expected, bus=0, order="grb"):
        try:
            wait_for(lambda: self.shown(bus, order) == expected)
        except AssertionError:
            assert self.shown(bus, order) == expected

    def rss_mib(self):
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20

    def cpu_s(self):
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            return self.process.wait(20)
        finally:
            self.process.kill()
            for connection in self._connections:
                connection.close()

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        self.stop()
        assert "Traceback" not in self.log, self.log
