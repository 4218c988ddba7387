"""Play frames on a layer, until they end or someone sets the light."""

import signal
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from ledd.base.errors import LeddError
from ledd.cli.targets import say_why_unseen
from ledd.client import Client
from ledd.client.client import announce_playing
from ledd.client.restarts import despite_restart
from ledd.media import playback
from ledd.protocol.messages import DEFAULT_PRIORITY

ASK_EVERY_S = 0.25
"""How often a long frame is interrupted to ask the daemon whether playing has been ended."""


class Player:
    """One playback, which outlasts a restart of the daemon."""

    def __init__(self, client: Client, socket: str | None, name: str, priority: int) -> None:
        self._client, self._socket, self._name, self._priority = client, socket, name, priority
        self._announced_on: Client | None = None
        self._frame: bytes | None = None
        self._layer: dict[str, Any] = {}
        self._shown = False

    @contextmanager
    def playing(self, last_frame: bytes | None = None) -> Iterator[None]:
        """Run a block until it is done, or a signal or the daemon ends it.

        Afterwards, a layer above the lights' priority is released. Any other gets `last_frame`, if given.
        """
        say_why_unseen(self._client, self._name, self._priority)
        for ending in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(ending) != signal.SIG_IGN:  # as under nohup
                signal.signal(ending, signal.default_int_handler)
        try:
            with suppress(KeyboardInterrupt):
                yield
        except LeddError as error:
            if error.code != "ended":
                raise
            self._frame = None  # the layer may be someone else's by now
            click.echo(error.message, err=True)
        finally:
            with suppress(LeddError):
                if self._frame and self._priority > DEFAULT_PRIORITY:
                    self._client.release(self._name, priority=self._priority)
                elif self._frame and last_frame:
                    self._client.frame(last_frame, self._name, **self._layer)

    def play(self, frames: Iterable[playback.Timed], layer: dict[str, Any]) -> None:
        playback.play(frames, lambda data: self.show(data, layer), self.sleep)

    def show(self, data: bytes, layer: dict[str, Any]) -> None:
        self._frame, self._layer, self._shown = data, layer, False
        self._client = despite_restart(self._client, self._socket, self._catch_up)

    def sleep(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while until - time.monotonic() > ASK_EVERY_S:
            time.sleep(ASK_EVERY_S)
            self._client = despite_restart(self._client, self._socket, self._catch_up)
        time.sleep(max(0, until - time.monotonic()))

    def _catch_up(self, client: Client) -> None:
        """Send the frame if this daemon lacks it, or else only ask whether to go on."""
        new = client is not self._announced_on
        if new or self._shown:
            announce_playing(client, self._name, self._priority)
            self._announced_on = client
        if self._frame and (new or not self._shown):
            client.frame(self._frame, self._name, **self._layer)
            self._shown = True
