"""Against a real Mosquitto on loopback, with this test in Home Assistant's place."""

import errno
import json
import signal
import socket
import subprocess

import pytest

from ledd import LeddError
from tests.rig.canvas import zone
from tests.rig.daemon import BLACK, BLUE, DESK, RED, free_port, wait_for
from tests.rig.datasheets import colors
from tests.rig.mosquitto import mosquitto
from tests.rig.tools import need, need_module

CONFIG = "homeassistant/light/pi/{}/config"
AVAILABLE = "ledd/pi/availability"
ON_RED = {"state": "ON", "color": {"r": 255, "g": 0, "b": 0}}


class Mosquitto:
    def __init__(self, folder, cleanup):
        self.folder, self._cleanup, self.port = folder, cleanup, free_port()
        self.table = f'\n[mqtt]\nhost = "127.0.0.1"\nport = {self.port}\nnode = "pi"\n'

    def start(self, more=""):
        self.process = self._cleanup.enter_context(mosquitto(need("mosquitto"), self.folder, self.port, more))
        self.listen()
        return self

    def listen(self):
        """Start afresh, knowing only what the broker has retained."""
        mqtt = need_module("paho.mqtt.client")
        self.topics = topics = {}
        self.client = client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2)
        client.on_message = lambda _, __, message: topics.update({message.topic: message.payload})
        client.connect("127.0.0.1", self.port)
        client.subscribe("#")
        client.loop_start()
        self._cleanup.callback(client.disconnect)

    def expect(self, topic, payload):
        wait_for(lambda: self.topics.get(topic) == payload, 40)

    def config(self, light="desk"):
        return json.loads(wait_for(lambda: self.topics.get(CONFIG.format(light)), 40))

    def command(self, payload, light="desk"):
        data = json.dumps(payload) if isinstance(payload, dict) else payload
        self.client.publish(self.config(light)["command_topic"], data)

    def expect_state(self, light="desk", **fields):
        topic = self.config(light)["state_topic"]
        wait_for(lambda: fields.items() <= json.loads(self.topics.get(topic) or "{}").items())


@pytest.fixture
def idle_broker(new_folder, cleanup):
    return Mosquitto(new_folder(), cleanup)


@pytest.fixture
def broker(idle_broker):
    return idle_broker.start()


def test_each_strip_and_zone_is_discovered_as_a_light(start, broker):
    start(DESK.replace("sk6812", "sk6812-rgbw") + zone("'a/#+'", 0, 2) + broker.table)
    broker.expect(AVAILABLE, b"online")
    broker.listen()
    config = broker.config()
    assert {"schema": "json", "name": "desk", "brightness": True, "effect": True}.items() <= config.items()
    assert (config["supported_color_modes"], config["enabled_by_default"]) == (["rgbw", "color_temp"], True)
    assert (config["availability"][0], config["availability_mode"]) == ({"topic": AVAILABLE}, "all")
    assert {"unique_id", "device", "origin"} <= config.keys()
    assert "fire" in config["effect_list"]
    odd = wait_for(lambda: [topic for topic, payload in dict(broker.topics).items() if b'"a/#+"' in payload])
    assert len(odd[0].split("/")) == 5


def test_commands_merge_into_the_state(start, broker):
    daemon = start(DESK + broker.table)
    broker.command(ON_RED)
    daemon.wait_shown([RED] * 4)
    broker.command({"state": "ON", "brightness": 51, "transition": 0.3})
    daemon.wait_shown([(51, 0, 0)] * 4)
    assert any(51 < colors(transfer)[0][0] < 255 for transfer in daemon.pi.bus.transfers())
    broker.command({"state": "OFF", "transition": 0.3})
    broker.expect_state(state="OFF")
    daemon.wait_shown([BLACK] * 4)
    broker.command({"state": "ON"})
    daemon.wait_shown([(51, 0, 0)] * 4)
    broker.command({"state": "ON", "effect": "rainbow"})
    broker.expect_state(effect="rainbow", brightness=51)
    wait_for(lambda: len(set(daemon.shown())) == 4)
    broker.command({"state": "ON", "effect": "off"})
    broker.expect_state(**ON_RED, color_mode="rgb", effect="off")
    daemon.wait_shown([(51, 0, 0)] * 4)
    broker.command({"state": "ON", "flash": 1})
    wait_for(lambda: daemon.shown()[0][2])
    daemon.wait_shown([(51, 0, 0)] * 4)


def test_the_state_follows_the_socket(start, broker):
    daemon = start(DESK + zone("left", 0, 2) + broker.table)
    broker.expect_state(state="OFF")
    daemon.client.fill("red", "desk")
    daemon.client.brightness(0.5, "desk")
    broker.expect_state(**ON_RED, brightness=128)
    broker.expect_state("left", **ON_RED, brightness=128)
    daemon.client.fill("blue", "left", timeout=1)
    broker.expect_state("left", color={"r": 0, "g": 0, "b": 255})
    broker.expect_state("left", **ON_RED)
    daemon.client.off("desk")
    broker.expect_state("left", state="OFF")


def test_malformed_and_retained_commands_change_nothing(start, broker):
    broker.client.publish("ledd/pi/desk/set", json.dumps(ON_RED), qos=1, retain=True).wait_for_publish()
    daemon = start(DESK + broker.table)
    bad = [b"ON", b"\xff", b"[]", b"{}", b"[" * 4000, b" " * 9999, b'{"state": "ON", "transition": NaN}']
    bad += [
        {"state": "ON", key: value}
        for key, value in (("brightness", 256), ("color", {"r": 1}), ("effect", "x"))
    ]
    for payload in bad * 20:
        broker.command(payload)
    broker.command({"state": "ON", "color": {"r": 0, "g": 0, "b": 255}})
    daemon.wait_shown([BLUE] * 4)
    assert {colors(transfer)[0] for transfer in daemon.pi.bus.transfers()} == {BLACK, BLUE}
    assert 1 <= daemon.log.count("is ignored") <= 4


def test_it_starts_without_a_broker_and_outlasts_a_restart(start, idle_broker):
    broker = idle_broker
    daemon = start(DESK + broker.table)
    daemon.client.fill("red")
    wait_for(lambda: "Connection refused" in daemon.client.status()["mqtt"]["problem"])
    broker.start().expect_state(**ON_RED)
    broker.process.kill()
    broker.process.wait()
    daemon.client.fill("blue")
    broker.start().expect(AVAILABLE, b"online")
    broker.expect_state(color={"r": 0, "g": 0, "b": 255})
    broker.command(ON_RED)
    daemon.wait_shown([RED] * 4)


def test_it_announces_again_when_home_assistant_comes_online(start, broker):
    start(DESK + broker.table)
    broker.expect(AVAILABLE, b"online")
    broker.topics.clear()
    broker.client.publish("homeassistant/status", "online")
    broker.expect_state(state="OFF")


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_offline_is_retained_however_the_daemon_ends(start, broker, how):
    daemon = start(DESK + broker.table)
    broker.expect(AVAILABLE, b"online")
    daemon.stop(how)
    broker.expect(AVAILABLE, b"offline")
    broker.listen()
    broker.expect(AVAILABLE, b"offline")


def test_removed_lights_disappear_after_a_reload_or_a_restart(start, broker):
    daemon = start(DESK + zone("left", 0, 2) + zone("right", 2, 2) + broker.table)
    broker.expect(AVAILABLE, b"online")
    daemon.reload(DESK + zone("right", 2, 2) + broker.table)
    broker.expect(CONFIG.format("left"), b"")
    daemon.stop()
    daemon.write_config(DESK + broker.table)
    daemon.start()
    broker.expect(CONFIG.format("right"), b"")
    daemon.reload(DESK)
    broker.expect(CONFIG.format("desk"), b"")


def test_tls_checks_the_certificate_and_the_password_comes_from_its_file(start, idle_broker):
    broker, port = idle_broker, free_port()
    key, cert, users, secret = (broker.folder / name for name in ("key", "cert", "users", "secret"))
    options = "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [need("openssl"), *options.split(), "-keyout", key, "-out", cert], check=True, capture_output=True
    )
    subprocess.run([need("mosquitto_passwd"), "-c", "-b", users, "ledd", "right"], check=True)
    broker.start(f"listener {port} 127.0.0.1\ncertfile {cert}\nkeyfile {key}\npassword_file {users}")
    table = broker.table.replace(str(broker.port), str(port))
    config = DESK + table + f'tls = true\nusername = "ledd"\npassword_file = "{secret}"\n'

    secret.write_text("wrong\n")
    daemon = start(config)
    wait_for(lambda: "CERTIFICATE_VERIFY_FAILED" in daemon.log)
    daemon.reload(config + f'ca_file = "{cert}"')
    wait_for(lambda: "Check username and password_file" in daemon.log)
    secret.write_text("right\n")
    daemon.client.reload()
    broker.command(ON_RED)
    daemon.wait_shown([RED] * 4)


def test_a_refused_reload_keeps_the_discovery_topics_and_the_pages_clients(start, broker, cleanup):
    port = free_port()
    daemon = start(DESK + broker.table + f"[web]\nlisten = {port}\n")
    page = cleanup.enter_context(socket.create_connection(("127.0.0.1", port)))
    broker.expect(AVAILABLE, b"online")
    seen = []
    broker.client.on_message = lambda _, __, message: seen.append((message.topic, message.payload))
    shelf = '[strips.shelf]\nchip = "sk6812"\ncount = 2\ndevice = "/dev/spidev1.0"\n'
    with pytest.raises(LeddError, match="does not exist"):
        daemon.reload(DESK + shelf + broker.table.replace('"pi"', '"new"') + f"[web]\nlisten = {free_port()}")
    daemon.client.fill("red")
    wait_for(lambda: any(b'"ON"' in payload for _, payload in seen))
    assert {topic for topic, _ in seen} - {"ledd/pi/desk/sensors"} == {"ledd/pi/desk/state"}
    page.sendall(b"GET /api/status HTTP/1.1\r\nHost: localhost\r\n\r\n")
    assert page.recv(64).startswith(b"HTTP/1.1 200")


def test_a_temperature_is_sent_and_reported_in_kelvin(start, broker):
    daemon = start(DESK + 'order = "grbw"\nwhite_kelvin = 3000' + broker.table)
    assert broker.config()["color_temp_kelvin"]
    broker.command({"state": "ON", "color_temp": 3000})
    broker.expect_state(color_mode="color_temp", color_temp=3000)
    daemon.wait_shown([(0, 0, 0, 255)] * 4, order="grbw")


def test_the_lights_of_a_failed_bus_are_unavailable_and_its_sensors_say_why(start, broker):
    daemon = start(DESK + "refresh_s = 0.05\n" + zone("left", 0, 2) + broker.table)
    available = broker.config("left")["availability"][1]["topic"]
    sensor = json.loads(wait_for(lambda: broker.topics.get("homeassistant/sensor/pi/desk-health/config")))
    broker.expect(available, b"online")
    daemon.pi.bus.knobs.write_errno = errno.EIO
    broker.expect(available, b"offline")
    broker.expect(sensor["state_topic"], b'{"current": 4, "health": "failed"}')
    daemon.pi.bus.knobs.write_errno = 0
    broker.expect(available, b"online")


def test_scenes_are_saved_announced_applied_and_removed(start, broker):
    daemon, topic = start(DESK + broker.table), "homeassistant/scene/pi/film/config"
    broker.expect(AVAILABLE, b"online")
    daemon.client.fill("red")
    broker.client.publish(
        json.loads(broker.topics["homeassistant/text/pi/save-scene/config"])["command_topic"], "film"
    )
    scene = json.loads(wait_for(lambda: broker.topics.get(topic)))
    daemon.client.fill("blue")
    broker.client.publish(scene["command_topic"], scene["payload_on"])
    daemon.wait_shown([RED] * 4)
    daemon.client.scene("delete", "film")
    broker.expect(topic, b"")


def test_a_covered_strip_is_disabled_by_default_and_a_hidden_zone_is_not_announced(start, broker):
    start(DESK + zone("sign", 0, 4) + zone("secret", 0, 2, "hidden = true") + broker.table)
    broker.expect(AVAILABLE, b"online")
    assert [broker.config(name)["enabled_by_default"] for name in ("desk", "sign")] == [False, True]
    assert not [topic for topic in dict(broker.topics) if "secret" in topic]


def test_a_connection_that_a_power_cut_left_behind_cannot_mark_the_lights_offline_later(start, broker):
    old = start(DESK + broker.table)
    broker.expect(AVAILABLE, b"online")
    old.process.send_signal(signal.SIGSTOP)
    new = start(DESK + broker.table)
    new.client.fill("red")
    broker.expect_state(**ON_RED)
    old.stop(signal.SIGKILL)
    new.client.fill("blue")
    broker.expect_state(color={"r": 0, "g": 0, "b": 255})
    assert broker.topics[AVAILABLE] == b"online"


def test_a_scene_that_cannot_be_saved_is_logged(start, broker):
    daemon = start(DESK + broker.table)
    broker.expect(AVAILABLE, b"online")
    (daemon.folder / "state.json").write_text('{"version": 99}')
    field = json.loads(broker.topics["homeassistant/text/pi/save-scene/config"])
    broker.client.publish(field["command_topic"], "film")
    wait_for(lambda: "is ignored" in daemon.log)
    assert daemon.client.status()["scenes"] == []


def test_a_playlist_is_a_switch_with_a_button_for_its_next_step(start, broker):
    def entity(path):
        return json.loads(wait_for(lambda: broker.topics.get(f"homeassistant/{path}/config"), 40))

    daemon = start(DESK + '[playlists.party]\neffects = ["red", "blue"]\neach = "1h"' + broker.table)
    switch = entity("switch/pi/party")
    broker.client.publish(switch["command_topic"], "ON")
    broker.expect(switch["state_topic"], b"ON")
    daemon.wait_shown([RED] * 4)
    daemon.client.scene("save", "red")
    broker.client.publish(entity("button/pi/next-playlists")["command_topic"], "PRESS")
    daemon.wait_shown([BLUE] * 4)
    broker.client.publish(entity("button/pi/next-scenes")["command_topic"], "PRESS")
    daemon.wait_shown([RED] * 4)
    broker.expect(switch["state_topic"], b"OFF")
    daemon.reload(DESK + broker.table)
    broker.expect(switch["state_topic"], b"")


def test_an_automation_can_toggle_and_set_a_bar(start, broker):
    daemon = start(DESK + broker.table)
    broker.command(ON_RED | {"effect": "bar", "intensity": 0.5})
    daemon.wait_shown([RED, RED, BLACK, BLACK])
    broker.command({"state": "TOGGLE"})
    daemon.wait_shown([BLACK] * 4)


@pytest.mark.parametrize("birth", ["homeassistant/status", "house/status"])
def test_with_another_prefix_either_birth_message_is_heard(start, broker, birth):
    start(DESK + broker.table + 'discovery_prefix = "house"')
    broker.expect(AVAILABLE, b"online")
    del broker.topics["house/light/pi/desk/config"]
    broker.client.publish(birth, "online")
    wait_for(lambda: "house/light/pi/desk/config" in broker.topics)
