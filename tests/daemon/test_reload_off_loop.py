"""The running loop opens no file on a disk, whatever a reload brings."""

import signal
from urllib.request import urlopen

from tests.rig.daemon import DESK, free_port, wait_for
from tests.rig.tools import need_module

# Python's audit events also show what an import reads. The kernel's own files are on no disk.
SPY = """
import os, sys, threading
def spy(event, args):
    if event in ("open", "os.listdir", "os.scandir", "os.rename", "os.mkdir"):
        on_loop = threading.current_thread() is threading.main_thread()
        if on_loop and not str(args[0]).startswith(("/sys/", "/proc/", "/dev/")):
            os.write(2, f"ON THE LOOP: {event} {args[0]}\\n".encode())
sys.addaudithook(spy)
"""


def test_no_file_is_opened_on_the_running_loop(start, tmp_path):
    need_module("aiohttp")
    need_module("paho.mqtt.client")
    (tmp_path / "sitecustomize.py").write_text(SPY)
    (secret := tmp_path / "secret").write_text("a-long-enough-secret")
    daemon, port = start(DESK, env={"PYTHONPATH": str(tmp_path)}), free_port()
    assert "ON THE LOOP" in daemon.log
    daemon.write_config(
        f'state_file = "{tmp_path}/new.json"\n{DESK}restore = true\n'
        f'[[inputs]]\nprotocol = "ddp"\nlisten = "127.0.0.1:{free_port()}"\n'
        f'[web]\nlisten = {port}\ntoken_file = "{secret}"\n'
        f'[mqtt]\nhost = "127.0.0.1"\nport = {free_port()}\ntls = true\n'
    )
    daemon.process.send_signal(signal.SIGHUP)
    wait_for(lambda: "reloaded" in daemon.log)
    urlopen(f"http://127.0.0.1:{port}/").close()
    for effect in daemon.client.status()["effects"]:
        daemon.client.effect(effect)
    daemon.client.scene("save", "evening")
    daemon.client.scene("delete", "evening")
    daemon.client.reload()
    running = daemon.log.partition("listening on")[2]
    assert [line for line in running.splitlines() if "ON THE LOOP" in line] == []
