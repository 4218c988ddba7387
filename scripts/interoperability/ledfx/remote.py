"""LedFx as a process, driven through its REST API."""

import json
import os
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection

from scripts.interoperability.avahi import HOST_NAME
from scripts.interoperability.network import PI
from scripts.interoperability.process import running, with_mounts
from scripts.interoperability.report import becomes

PORT = 8888


def ask(method, path, **body):
    with closing(HTTPConnection("127.0.0.1", PORT, timeout=30)) as api:
        api.request(method, f"/api/{path}", json.dumps(body), {"Content-Type": "application/json"})
        reply = api.getresponse()
        text = reply.read()
    assert reply.status == 200 and json.loads(text).get("status") != "failed", text
    return json.loads(text)


def _answers():
    with suppress(OSError):
        return bool(ask("GET", "info"))
    return False


class Device:
    def __init__(self, kind, count, **settings):
        config = {"name": "desk", "ip_address": PI, "pixel_count": count, **settings}
        self.id = ask("POST", "devices", type=kind, config=config)["device"]["id"]
        self.count = count

    def play(self, colors):
        """Start a still gradient with an equal band of each colour, and return the pixels that this makes."""
        share = 100 / len(colors)
        stops = (f"#{bytes(c).hex()} {share * at}%" for n, c in enumerate(colors) for at in (n, n + 1))
        config = {"gradient": f"linear-gradient(90deg, {', '.join(stops)})", "gradient_roll": 0}
        ask("POST", f"virtuals/{self.id}/effects", type="gradient", config=config)
        return [color for color in colors for _ in range(self.count // len(colors))]

    def stop(self):
        ask("DELETE", f"virtuals/{self.id}/effects")

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        ask("DELETE", f"devices/{self.id}")


class ScannedDevice(Device):
    """The one that "Find WLED devices" adds."""

    def __init__(self):
        assert not ask("GET", "devices")["devices"]
        ask("POST", "find_devices", name_to_icon={})
        becomes(lambda: len(ask("GET", "virtuals")["virtuals"]), 1, 30)
        ((self.id, device),) = ask("GET", "devices")["devices"].items()
        self.config = device["config"]
        self.count = self.config["pixel_count"]


@contextmanager
def ledfx(folder):
    folder.mkdir()
    command = [f"{os.environ['LEDFX_VENV']}/bin/python", "-I", "-m", "ledfx", "--offline", "--no-tray"]
    command += ["--config", folder, "--host", "127.0.0.1", "--port", str(PORT)]
    # It looks up the name that it has scanned with the system's resolver, which has no mDNS in here.
    (folder / "hosts").write_text(f"127.0.0.1 localhost\n{PI} {HOST_NAME}.local\n")
    command = [*with_mounts({"/etc/hosts": folder / "hosts"}), *command]
    with running(command, folder / "output.log", env={"PATH": os.environ["PATH"], "HOME": str(folder)}):
        becomes(_answers, True, 120)
        yield
