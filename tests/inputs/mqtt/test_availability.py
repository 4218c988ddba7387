"""A light is unavailable while one of its strips is held or has failed, and at no other time."""

import json
import shutil
from unittest.mock import Mock

import pytest

from tests.inputs.mqtt.test_home_assistant import AVAILABLE, Mosquitto
from tests.rig.daemon import DESK, wait_for
from tests.rig.pi import STOCK_CONFIG

SHELF = DESK.replace("desk", "shelf") + 'device = "/dev/spidev1.0"\n'
BOTH = '[zones.both]\nspans = [{ strip = "desk" }, { strip = "shelf" }]\n'


@pytest.fixture
def broker(new_folder, cleanup):
    return Mosquitto(new_folder(), cleanup).start()


def wait_for_health(broker, strip, health):
    """Return once the broker has all that the daemon published with this health."""
    broker.expect(AVAILABLE, b"online")
    topic = f"ledd/pi/{strip}/sensors"
    wait_for(lambda: json.loads(broker.topics[topic])["health"] == health)
    # The answer to a command is published later still.
    broker.topics.pop(state := broker.config(strip)["state_topic"])
    broker.command({"state": "OFF"}, strip)
    wait_for(lambda: state in broker.topics)


def availability(broker, light):
    return broker.topics[broker.config(light)["availability"][1]["topic"]]


def test_a_held_light_is_unavailable(start, make_pi, broker):
    pi = make_pi("pi4")
    pi.write("boot/firmware/config.txt", STOCK_CONFIG)
    start(DESK + broker.table, pi)
    wait_for_health(broker, "desk", "held")
    assert availability(broker, "desk") == b"offline"


def test_a_degraded_light_is_available(start, make_pi, broker):
    pi = make_pi()
    shutil.rmtree(pi.root / "sys/class/spi_master/spi0/device/dma:tx")
    start(DESK + broker.table, pi)
    wait_for_health(broker, "desk", "degraded")
    assert availability(broker, "desk") == b"online"


def test_a_failed_strip_takes_a_zone_on_it_along_and_leaves_other_strips_available(start, broker):
    start(DESK + SHELF + BOTH + broker.table)
    wait_for_health(broker, "shelf", "failed")
    assert availability(broker, "shelf") == b"offline"
    assert availability(broker, "both") == b"offline"
    assert availability(broker, "desk") == b"online"


def test_a_command_just_before_the_sensors_are_read_gets_no_empty_state(make_world, monkeypatch):
    link = Mock(problem=None, address="broker")
    monkeypatch.setattr("ledd.inputs.mqtt.service.Broker", connect := Mock(return_value=link))
    world = make_world(DESK + '[mqtt]\nhost = "127.0.0.1"\nnode = "pi"').start()
    *_, connected, received = connect.call_args.args
    world.call(connected)
    world.wait(4.95).call(received, Mock(topic="ledd/pi/desk/set", payload=b'{"state": "ON"}', retain=False))
    world.wait(1)
    states = [call.args[1] for call in link.retain.call_args_list if call.args[0] == "ledd/pi/desk/state"]
    assert [state and json.loads(state)["state"] for state in states] == ["OFF", "ON"]
