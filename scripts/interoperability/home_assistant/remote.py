"""Home Assistant as a process, from the outside."""

import json
import os
import re
import select
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

from scripts.interoperability.network import SENDER
from scripts.interoperability.report import becomes

# These are printed as notes. Any other warning fails, whichever part of Home Assistant logs it.
NOT_OURS = re.compile(
    "aiohttp_fast_zlib: zlib_ng and isal are not available"
    "|homeassistant.components.network: Because the system does not have any enabled IPv4"
    # A race for its own lock, when the first device that it discovers has several kinds of entity.
    "|homeassistant.helpers.frame: Detected code that calls async_forward_entry_setups"
)


class HomeAssistant:
    def __init__(self, process, log):
        self._process = process
        self._log = log

    def ask(self, *request):
        """Call a method of `inside.Requests`."""
        print(json.dumps(request), file=self._process.stdin, flush=True)
        answered = select.select([self._process.stdout], [], [], 120)[0]
        line = answered and self._process.stdout.readline()
        if not line:
            raise RuntimeError(f"Home Assistant does not answer:\n{self._log.read_text()[-3000:]}")
        reply = json.loads(line)
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def call(self, service, **data):
        self.ask("call", service, data)

    def find(self, name, domain):
        return self.ask("entity", domain, name)

    def entity(self, name, domain="light"):
        becomes(lambda: bool(self.find(name, domain)), True, 15)
        return self.find(name, domain)

    def ids(self, names, domain="light"):
        return [self.entity(name, domain)["id"] for name in names.split(", ")]

    def on(self, names, **data):
        self.call("light.turn_on", entity_id=self.ids(names), **data)

    def off(self, names, **data):
        self.call("light.turn_off", entity_id=self.ids(names), **data)

    def state(self, name, domain="light"):
        return self.ask("state", self.entity(name, domain)["id"]) or {}

    def reports(self, names, state, domain="light", within_s=5, **attributes):
        """Wait until each entity has this state and these attributes."""
        expected = attributes | {"state": state}
        for name in names.split(", "):

            def read(name=name):
                found = self.state(name, domain)
                return {name: {key: found.get(key) for key in expected}}

            becomes(read, {name: expected}, within_s)


def check_log(ha, report):
    with report.check("Home Assistant has logged no warning and no error, apart from any notes above"):
        complaints = ha.ask("complaints")
        for known in filter(NOT_OURS.match, complaints):
            print(f"note  Home Assistant on itself: {known[:120]}")
        assert not (others := [each for each in complaints if not NOT_OURS.match(each)]), others


@contextmanager
def home_assistant(folder, broker_port=0, kind=HomeAssistant):
    """Without a broker, it looks for devices by mDNS."""
    folder.mkdir()
    log = folder / "stderr.log"
    inside = Path(__file__).with_name("inside.py")
    command = [os.environ["HA_PYTHON"], "-I", inside, folder, str(broker_port), SENDER]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors, **pipes) as process:
        try:
            yield kind(process, log)
        finally:
            with suppress(OSError, subprocess.TimeoutExpired):
                process.stdin.close()
                process.wait(10)
            process.kill()
