"""The daemons that Home Assistant discovers at the far end of the cable."""

import secrets
import tempfile
from pathlib import Path

from scripts.interoperability.home_assistant.house import House
from scripts.interoperability.network import PI

ONE_STRIP = '[strips.desk]\nchip = "sk6812"\ncount = 8\non_start = "orange"\nrestore = true\n'


class WledHouse(House):
    """To Home Assistant, every one is a new device."""

    def __init__(self, parent, standin, on_pi, lights):
        self.mac = f"02{secrets.token_hex(5)}"
        config = f'{lights}[wled]\nmac = "{self.mac}"\n'
        super().__init__(Path(tempfile.mkdtemp(dir=parent)), standin, config, (PI, 4048), on_pi)
