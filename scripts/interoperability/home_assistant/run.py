"""Start the broker and Home Assistant once, and a new daemon for each check."""

import re

from scripts.interoperability.home_assistant import device, fades, lamps, scenes
from scripts.interoperability.home_assistant.house import LIGHTS, House
from scripts.interoperability.home_assistant.remote import home_assistant
from scripts.interoperability.report import checks_in
from tests.rig.daemon import free_port
from tests.rig.mosquitto import mosquitto
from tests.rig.pi import build_standin

# These are printed as notes. Any other warning fails, whichever part of Home Assistant logs it.
NOT_OURS = re.compile(
    "aiohttp_fast_zlib: zlib_ng and isal are not available"
    "|homeassistant.components.network: Because the system does not have any enabled IPv4"
    # A race for its own lock, when the first device that it discovers has several kinds of entity.
    "|homeassistant.helpers.frame: Detected code that calls async_forward_entry_setups"
)


def run(folder, report):
    standin, port = build_standin(folder), free_port()
    with mosquitto("/usr/sbin/mosquitto", folder, port), home_assistant(folder / "config", port) as ha:
        print(f"Home Assistant {ha.ask('version')}", flush=True)
        for title, check in checks_in(lamps, fades, scenes, device):
            with report.check(title):
                with House(folder, standin, port) as house:
                    ha.reports("desk, left, right", "on", within_s=15)
                    ha.reports("shelf, sign", "off")
                    check(ha, house)
                assert "is ignored" not in house.log, house.log
                ha.reports(LIGHTS, "unavailable")
        with report.check("Home Assistant has logged no warning and no error, apart from any notes above"):
            complaints = ha.ask("complaints")
            for known in filter(NOT_OURS.match, complaints):
                print(f"note  Home Assistant on itself: {known[:120]}")
            assert not (others := [each for each in complaints if not NOT_OURS.match(each)]), others
