"""The connection to the broker. paho's thread does all the waiting, and hands what happens to the loop."""

import asyncio
import logging
import ssl
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion

from ledd.base.errors import LeddError
from ledd.config.remote import MqttConfig

log = logging.getLogger(__name__)

KEEPALIVE_S = 30
MAX_WAITING = 64


def read_certificates(config: MqttConfig) -> ssl.SSLContext | None:
    """Return what checks the broker's certificate and name, if the config asks for TLS."""
    if not config.tls:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if config.ca_file:
            context.load_verify_locations(config.ca_file)
        else:
            context.load_default_certs()
    except OSError as error:
        raise LeddError("bad_config", f"mqtt.ca_file: cannot use {config.ca_file}: {error}.") from None
    return context


class Broker:
    """The connection to the MQTT broker, which is made again whenever it is lost."""

    def __init__(
        self,
        config: MqttConfig,
        password: str | None,
        tls: ssl.SSLContext | None,
        client_id: str,
        will_topic: str,
        on_connect: Callable[[], None],
        on_message: Callable[[MQTTMessage], None],
    ) -> None:
        port = config.port or (8883 if config.tls else 1883)
        self.address = f"{config.host}:{port}"
        self.problem: str | None = "not connected yet"
        self._will_topic = will_topic
        self._on_connect = on_connect
        self._on_message = on_message
        self._loop = asyncio.get_running_loop()
        self._room = threading.Semaphore(MAX_WAITING)
        self._closed = False
        # With a fixed id, the broker ends a connection that a power cut left behind before it takes ours.
        # Otherwise that one's will would mark the lights offline after we have said online.
        self._client = client = Client(CallbackAPIVersion.VERSION2, client_id)
        if config.username:
            client.username_pw_set(config.username, password)
        if tls:
            client.tls_set_context(tls)
        client.will_set(will_topic, "offline", retain=True)
        client.reconnect_delay_set(1, 15)
        client.on_connect = self._answered
        client.on_connect_fail = self._unreachable
        client.on_disconnect = lambda *_: self._hand_over(self._lost)
        client.on_message = self._received
        client.connect_async(config.host, port, KEEPALIVE_S)
        client.loop_start()

    def _hand_over(self, call: Callable[..., None], *arguments: Any) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(lambda: None if self._closed else call(*arguments))

    def _answered(self, client: Client, data: Any, flags: Any, reason: Any, properties: Any) -> None:
        refusal = f"the broker refuses us: {reason}. Check username and password_file."
        self._hand_over(self._now, refusal if reason.is_failure else None)

    def _unreachable(self, client: Client, data: Any) -> None:
        # paho calls this while it handles the error, and does not pass it on.
        cause = sys.exception() or "no answer"
        self._hand_over(self._now, f"cannot connect: {cause}. Check host, port and tls.")

    def _received(self, client: Client, data: Any, message: MQTTMessage) -> None:
        """Hand a message to the loop. Waiting for room makes a flood queue up at the broker, not here."""
        if self._room.acquire(timeout=5):
            self._hand_over(self._deliver, message)

    def _deliver(self, message: MQTTMessage) -> None:
        self._room.release()
        self._on_message(message)

    def _lost(self) -> None:
        if self.problem in (None, "not connected yet"):
            self._now("the connection was lost. If that repeats, check port and tls.")

    def _now(self, problem: str | None) -> None:
        if problem and problem != self.problem:
            log.warning("mqtt %s: %s ledd keeps trying.", self.address, problem)
        self.problem = problem
        if problem is None:
            log.info("mqtt %s: connected", self.address)
            self._on_connect()

    def subscribe(self, *topics: str) -> None:
        self._client.subscribe([(topic, 0) for topic in topics])

    def retain(self, topic: str, payload: str) -> None:
        """Publish a retained message. None is queued while the broker is away: all are sent on connecting."""
        if self.problem is None:
            self._client.publish(topic, payload, retain=True)

    def close(self) -> None:
        self._closed = True
        self._room.release(MAX_WAITING)
        if self.problem is None:
            with suppress(RuntimeError, ValueError):  # a clean goodbye cancels the will, so say it ourselves
                self._client.publish(self._will_topic, "offline", qos=1, retain=True).wait_for_publish(1)
        self._client.disconnect()
        threading.Thread(target=self._client.loop_stop, daemon=True).start()  # it may be inside a connect
