"""Keep Home Assistant's lights and ledd's targets in step."""

import asyncio
import hashlib
import json
import logging
import socket
import time
from typing import Any

from paho.mqtt.client import MQTTMessage

from ledd.base.errors import LeddError
from ledd.base.throttle import Throttle
from ledd.config.remote import MqttConfig
from ledd.control.dispatch import Control, OneShotCaller
from ledd.host.machine import Machine
from ledd.inputs.mqtt import homeassistant
from ledd.inputs.mqtt.broker import Broker
from ledd.inputs.mqtt.homeassistant import Topics, object_id

log = logging.getLogger(__name__)

REPORT_S = 0.1


def _topics(config: MqttConfig) -> Topics:
    # Many Pis share one hostname, and a hostname can change.
    machine = Machine().read("/etc/machine-id") or socket.gethostname()
    return Topics(
        config.discovery_prefix, config.node or f"ledd-{hashlib.sha256(machine.encode()).hexdigest()[:8]}"
    )


class Service:
    """Announces the lights to Home Assistant, obeys its commands and reports their state."""

    def __init__(self, control: Control, config: MqttConfig, password: str | None) -> None:
        self._control = control
        self._config = config
        self._topics = _topics(config)
        self._retained: dict[str, str] = {}
        self._timer: asyncio.Handle | None = None
        self._logs = Throttle(60, most=4)
        self._broker = Broker(config, password, self._topics.availability, self._connected, self._received)
        control.renderer.on_change.add(self._changed)

    def _connected(self) -> None:
        topics = self._topics
        # Our own discovery topics show lights that were removed while we or the broker were away.
        self._broker.subscribe(topics.command("+"), topics.birth, topics.config("+"))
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

    def _wanted(self) -> dict[str, str]:
        picture, topics, messages = self._control.renderer.picture, self._topics, {}
        for name, target in picture.targets.items():
            light, level = self._control.lights.state(name), picture.dimmers.levels[name]
            config = homeassistant.discovery(topics, name, target.format, socket.gethostname())
            messages[topics.config(object_id(name))] = json.dumps(config)
            messages[topics.state(object_id(name))] = json.dumps(
                homeassistant.state(light, level, target.format)
            )
        return messages

    def _publish(self, wanted: dict[str, str]) -> None:
        """Publish the topics that changed, and delete those no longer wanted with an empty message."""
        for topic, payload in (dict.fromkeys(self._retained, "") | wanted).items():
            if not payload or payload != self._retained.get(topic):
                self._broker.retain(topic, payload)
        self._retained = wanted

    def _received(self, message: MQTTMessage) -> None:
        topics = self._topics
        if message.topic == topics.birth:
            if message.payload == b"online":
                self._announce()
            return
        light = message.topic.split("/")[-2]
        target = next(
            (name for name in self._control.renderer.picture.targets if object_id(name) == light), None
        )
        if message.topic == topics.config(light):
            if message.payload and message.retain and target is None:
                self._broker.retain(topics.config(light), "")
                self._broker.retain(topics.state(light), "")
        elif target and not message.retain:  # a retained command would be obeyed again at every connect
            self._obey(target, bytes(message.payload))

    def _obey(self, target: str, payload: bytes) -> None:
        try:
            self._control.execute(
                homeassistant.request(target, payload), b"", OneShotCaller("Home Assistant"), None
            )
        except LeddError as error:
            if self._logs.allows(error.message, time.monotonic()):
                log.warning("mqtt: a command for %s is ignored: %s", target, error)
        self._retained[self._topics.state(object_id(target))] = ""  # answer even if nothing has changed
        self._changed()

    def report(self) -> dict[str, Any]:
        broker = self._broker
        return {"broker": broker.address, "connected": broker.problem is None, "problem": broker.problem}

    def close_for_reload(self, successor: MqttConfig | None) -> None:
        if successor is None or (successor.host, _topics(successor)) != (self._config.host, self._topics):
            self._publish({})
        self.close()

    def close(self) -> None:
        self._control.renderer.on_change.discard(self._changed)
        if self._timer:
            self._timer.cancel()
        self._broker.close()
