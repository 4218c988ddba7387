"""Start Home Assistant once. For each check, it discovers a new daemon."""

from scripts.interoperability.avahi import announced
from scripts.interoperability.home_assistant.house import LIGHTS_CONFIG
from scripts.interoperability.home_assistant.remote import check_log, home_assistant
from scripts.interoperability.home_assistant.wled import one_segment, segments
from scripts.interoperability.home_assistant.wled.house import ONE_STRIP, WledHouse
from scripts.interoperability.home_assistant.wled.remote import WledHomeAssistant
from scripts.interoperability.network import network
from scripts.interoperability.process import debian_version
from scripts.interoperability.report import checks_in

KINDS = (("One segment", one_segment, ONE_STRIP), ("Five segments", segments, LIGHTS_CONFIG))


def run(folder, report, standin):
    with network() as on_pi, home_assistant(folder / "wled", kind=WledHomeAssistant) as ha:
        print(f"Home Assistant {ha.ask('version')} as for WLED, Avahi {debian_version('avahi-daemon')}")
        for kind, module, lights in KINDS:
            for title, check in checks_in(module):
                with report.check(f"{kind}: {title}"):
                    house = WledHouse(folder, standin, on_pi, lights)
                    with house, announced(house, on_pi), ha.accepting(house):
                        ha.reports("desk", "on")
                        check(ha, house)
                    assert "is ignored" not in house.log, house.log
        check_log(ha, report)
