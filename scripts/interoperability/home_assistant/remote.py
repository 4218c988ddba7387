"""Home Assistant as a process, from the outside."""

import json
import os
import select
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

from scripts.interoperability.report import becomes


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

    def entity(self, name, domain="light"):
        becomes(lambda: bool(self.ask("entity", domain, name)), True, 15)
        return self.ask("entity", domain, name)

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


@contextmanager
def home_assistant(folder, broker_port):
    folder.mkdir()
    log = folder / "stderr.log"
    command = [os.environ["HA_PYTHON"], "-I", Path(__file__).with_name("inside.py"), folder, str(broker_port)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with log.open("w") as errors, subprocess.Popen(command, stderr=errors, **pipes) as process:
        try:
            yield HomeAssistant(process, log)
        finally:
            with suppress(OSError, subprocess.TimeoutExpired):
                process.stdin.close()
                process.wait(10)
            process.kill()
