"""OLA's daemon, driven by its own command-line tools."""

import re
import shutil
import socket
import subprocess
import tempfile
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path

from scripts.interoperability.process import output, running
from scripts.interoperability.receiver import universes
from scripts.interoperability.report import becomes

PLUGINS = (
    "artnet dummy e131 espnet ftdidmx gpio karate kinet milinst opc opendmx osc pathport renard sandnet "
    "shownet spi stageprofi uartdmx usbdmx usbserial"
)
RPC_PORT = 9010


def _listens():
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", RPC_PORT)) == 0


class Olad:
    def __init__(self, folder, numbers):
        self._folder = folder
        self._numbers = numbers
        (self._device,) = re.findall(r"^Device (\d+):", output("ola_dev_info"), re.MULTILINE)
        for port, number in enumerate(numbers):
            output("ola_patch", "--device", self._device, "--port", str(port), "--universe", str(number))

    def nodes(self, universe):
        """The addresses that have answered its ArtPoll for this universe."""
        return output("ola_artnet", "--device", self._device, "--universe", str(universe)).split()

    @contextmanager
    def stream(self, pixels, every_s=0.2):
        """Hand it these pixels again and again meanwhile. It repeats nothing by itself."""
        ended, lines = threading.Event(), {}

        def send():
            while not ended.wait(every_s):
                for client, line in lines.items():
                    client.stdin.write(line)

        with ExitStack() as stack:
            for number, levels in zip(self._numbers, universes(pixels), strict=True):
                command = ["ola_streaming_client", "--universe", str(number)]
                log = self._folder / f"client{number}.log"
                client = stack.enter_context(running(command, log, stdin=subprocess.PIPE, bufsize=0))
                lines[client] = f"{','.join(map(str, levels))}\n".encode()
            thread = threading.Thread(target=send)
            thread.start()
            stack.callback(thread.join)
            stack.callback(ended.set)
            yield


@contextmanager
def olad(plugin, numbers):
    """Run it with one plugin at its defaults, and an output port patched to each of these universes."""
    with tempfile.TemporaryDirectory(prefix="ledd-interop-") as name:
        folder = Path(name)
        for each in PLUGINS.split():
            (folder / f"ola-{each}.conf").write_text(f"enabled = {str(each == plugin).lower()}\n")
        for path in (folder, *folder.iterdir()):
            shutil.chown(path, "olad")
        command = ["olad", "--config-dir", folder, "--no-http", "--no-register-with-dns-sd"]
        with running(command, folder / "olad.log", user="olad", group="nogroup", extra_groups=[]):
            # It refuses to run as root. Its tools would start another one if they found none.
            becomes(_listens, True, 30)
            becomes(lambda: "Device" in output("ola_dev_info"), True, 30)
            yield Olad(folder, numbers)
