"""A Mosquitto of the caller's own, on loopback."""

import getpass
import socket
import subprocess
from contextlib import contextmanager

from tests.rig.daemon import wait_for


@contextmanager
def mosquitto(program, folder, port, more=""):
    def answers():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    config = folder / "mosquitto.conf"
    open_listener = f"listener {port} 127.0.0.1\nallow_anonymous true"
    config.write_text(f"user {getpass.getuser()}\nper_listener_settings true\n{more}\n{open_listener}\n")
    with subprocess.Popen([program, "-c", config], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(answers)
            yield process
        finally:
            process.kill()
