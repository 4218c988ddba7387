"""Keep Home Assistant's lights and ledd's targets in step."""

import asyncio
import hashlib
import json
import logging
import socket
import ssl
import time
from functools import partial
from typing import Any, NamedTuple

from paho.mqtt.client import MQTTMessage

from ledd.base.errors import LeddError, quote
from ledd.base.throttle import Throttle
from ledd.config.remote import MqttConfig
from ledd.control.dispatch import Control, OneShotCaller
from ledd.control.requests import waits_for_disk
from ledd.host.machine import Machine
from ledd.inputs.mqtt import commands, discovery
from ledd.inputs.mqtt.broker import Broker, read_certificates
from ledd.inputs.mqtt.topics import Topics, object_id
from ledd.protocol.status import MqttStatus

log = logging.getLogger(__name__)

REPORT_S = 0.1
SENSORS_S = 5


class Files(NamedTuple):
    """What the service needs from the disk."""

    machine_id: str
    tls: ssl.SSLContext | None


def read_files(config: MqttConfig) -> Files:
    return Files(Machine().identity(), read_certificates(config))


def _topics(config: MqttConfig, machine: str) -> Topics:
    return Topics(
        config.discovery_prefix, config.node or f"ledd-{hashlib.sha256(machine.encode()).hexdigest()[:8]}"
    )


class Service:
    """Announces the lights to Home Assistant, obeys its commands and reports their state."""

    def __init__(self, control: Control, config: MqttConfig, password: str | None, files: Files) -> None:
        self._control = control
        self._config = config
        self._machine_id = files.machine_id
        self._topics = topics = _topics(config, files.machine_id)
        self._retained: dict[str, str] = {}
        self._entities: tuple[object, dict[str, str]] = (None, {})
        self._timer: asyncio.Handle | None = None
        self._sensor_timer = asyncio.get_running_loop().call_later(SENSORS_S, self._read_sensors)
        self._currents: dict[str, int] = {}
        self._logs = Throttle(60, most=4)
        client_id = topics.node if topics.node.startswith("ledd-") else f"ledd-{topics.node}"
        self._broker = Broker(
            config, password, files.tls, client_id, topics.availability, self._connected, self._received
        )
        control.renderer.on_change.add(self._changed)

    def _connected(self) -> None:
        topics = self._topics
        # Our own discovery topics show entities that were removed while we or the broker were away.
        wanted = (topics.command("+"), topics.apply_scene("+"), topics.save_scene)
        stepping = (topics.next("+"), topics.playlist_command("+"))
        self._broker.subscribe(*wanted, *stepping, *topics.births, topics.config("+", "+"))
        self._announce()

    def _announce(self) -> None:
        self._retained = dict.fromkeys(self._retained, "")
        self._publish(self._wanted())
        self._broker.retain(self._topics.availability, "online")

    def _changed(self) -> None:
        if self._timer is None and self._broker.problem is None:
            self._timer = asyncio.get_running_loop().call_later(REPORT_S, self._report_changes)

    def _report_changes(self) -> None:
        self._timer = None
        self._publish(self._wanted())

    def _read_sensors(self) -> None:
        """Report the currents seldom, since an effect changes them with every frame."""
        self._sensor_timer = asyncio.get_running_loop().call_later(SENSORS_S, self._read_sensors)
        self._currents.clear()
        # While a report is due, `_retained` has an empty state for each light that awaits an answer.
        self._publish(self._wanted() if self._timer else self._retained | self._strip_messages())

    def _strip_messages(self) -> dict[str, str]:
        """Return the sensors' values, and whether each light's strips can show anything."""
        renderer, topics, messages, health = self._control.renderer, self._topics, {}, {}
        for name, output in renderer.outputs.items():
            health[name] = output.health()[0]
            current = self._currents.setdefault(name, round(output.estimate_ma))
            messages[topics.sensors(object_id(name))] = json.dumps(
                {"current": current, "health": health[name]}
            )
        for name, target in renderer.picture.targets.items():
            if not target.hidden:
                usable = all(health[strip] in ("ok", "degraded") for strip in target.segments)
                messages[topics.light_availability(object_id(name))] = "online" if usable else "offline"
        return messages

    def _discovery_messages(self) -> dict[str, str]:
        renderer, scenes = self._control.renderer, list(self._control.scenes.saved)
        layout, web, hostname = renderer.picture.layout, renderer.setup.web, socket.gethostname()
        if self._entities[0] != (layout, scenes):
            url = web.url(hostname) if web and not web.listen.is_loopback else None
            entities = discovery.entities(
                self._topics, layout, scenes, list(renderer.setup.playlists), hostname, url
            )
            self._entities = ((layout, scenes), {topic: json.dumps(each) for topic, each in entities.items()})
        return self._entities[1]

    def _wanted(self) -> dict[str, str]:
        lights = self._control.lights.report()
        states = {
            self._topics.state(object_id(name)): json.dumps(
                discovery.light_state(lights.status(name), discovery.color_mode(target))
            )
            for name, target in self._control.renderer.picture.targets.items()
            if not target.hidden
        }
        playlists = {
            self._topics.playlist_state(object_id(name)): "ON"
            if name == self._control.playlists.running
            else "OFF"
            for name in self._control.renderer.setup.playlists
        }
        return self._discovery_messages() | states | playlists | self._strip_messages()

    def _publish(self, wanted: dict[str, str]) -> None:
        """Publish the topics that changed, and delete those no longer wanted with an empty message."""
        for topic, payload in (dict.fromkeys(self._retained, "") | wanted).items():
            if not payload or payload != self._retained.get(topic):
                self._broker.retain(topic, payload)
        self._retained = wanted

    def _received(self, message: MQTTMessage) -> None:
        topics, topic = self._topics, message.topic
        if topic in topics.births:
            if message.payload == b"online":
                self._announce()
        elif topic.endswith("/config"):
            if message.payload and message.retain and topic not in self._discovery_messages():
                self._delete_entity(topic)
        elif not message.retain:  # a retained command would be obeyed again at every connect
            try:
                self._obey(topic, bytes(message.payload))
            except LeddError as error:
                self._log_refusal(topic, error)

    def _log_refusal(self, topic: str, result: dict[str, Any] | LeddError) -> None:
        if isinstance(result, LeddError) and self._logs.allows(result.message, time.monotonic()):
            log.warning("mqtt: a command on %s is ignored: %s", quote(topic), result)

    def _delete_entity(self, config_topic: str) -> None:
        topics, entity = self._topics, config_topic.split("/")[-2]
        own = {
            topics.config("light", entity): (topics.state, topics.light_availability, topics.sensors),
            topics.config("switch", entity): (topics.playlist_state,),
        }
        for topic in (config_topic, *(each(entity) for each in own.get(config_topic, ()))):
            if topic not in self._retained:
                self._broker.retain(topic, "")

    def _obey(self, topic: str, payload: bytes) -> None:
        topics, entity, control = self._topics, topic.split("/")[-2], self._control
        targets = control.renderer.picture.targets
        if topic == topics.save_scene:
            request = {
                "op": "scene",
                "action": "save",
                "name": payload[:1024].decode(errors="replace").strip(),
            }
        elif topic == topics.apply_scene(entity):
            scene = next((name for name in control.scenes.saved if object_id(name) == entity), entity)
            request = {"op": "scene", "action": "apply", "name": scene}
        elif topic == topics.playlist_command(entity):
            names = control.renderer.setup.playlists
            playlist = next((name for name in names if object_id(name) == entity), entity)
            request = commands.playlist_request(playlist, payload)
        elif topic == topics.next(entity):
            if entity not in ("scenes", "playlists"):
                return
            request = {"op": entity.removesuffix("s"), "action": "next"}
        elif light := next(
            (name for name in targets if object_id(name) == entity and not targets[name].hidden), None
        ):
            self._retained[topics.state(entity)] = ""  # answer even if nothing changes
            self._changed()
            request = commands.request(light, payload)
        else:
            return
        reply = partial(self._log_refusal, topic) if waits_for_disk(request) else None
        control.execute(request, b"", OneShotCaller("Home Assistant"), reply)

    def report(self) -> MqttStatus:
        broker = self._broker
        return {"broker": broker.address, "connected": broker.problem is None, "problem": broker.problem}

    def close_for_reload(self, successor: MqttConfig | None) -> None:
        place = successor and (successor.host, _topics(successor, self._machine_id))
        if place != (self._config.host, self._topics):
            self._publish({})
        self.close()

    def close(self) -> None:
        self._control.renderer.on_change.discard(self._changed)
        self._sensor_timer.cancel()
        if self._timer:
            self._timer.cancel()
        self._broker.close()
