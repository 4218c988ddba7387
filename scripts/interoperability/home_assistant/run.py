"""Run Home Assistant through a broker, with a new daemon for each check, and then as for WLED."""

from scripts.interoperability.home_assistant import device, fades, lamps, scenes
from scripts.interoperability.home_assistant.house import LIGHTS, MqttHouse
from scripts.interoperability.home_assistant.remote import check_log, home_assistant
from scripts.interoperability.home_assistant.wled import run as wled
from scripts.interoperability.report import checks_in
from tests.rig.daemon import free_port
from tests.rig.mosquitto import mosquitto
from tests.rig.pi import build_standin


def run(folder, report):
    standin, port = build_standin(folder), free_port()
    with mosquitto("/usr/sbin/mosquitto", folder, port), home_assistant(folder / "config", port) as ha:
        print(f"Home Assistant {ha.ask('version')} over MQTT", flush=True)
        for title, check in checks_in(lamps, fades, scenes, device):
            with report.check(title):
                with MqttHouse(folder, standin, port) as house:
                    ha.reports("desk, left, right", "on", within_s=15)
                    ha.reports("shelf, sign", "off")
                    check(ha, house)
                assert "is ignored" not in house.log, house.log
                ha.reports(LIGHTS, "unavailable")
        check_log(ha, report)
    wled.run(folder, report, standin)
