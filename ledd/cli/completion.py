"""What the shell offers for a word that is being typed."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from ledd.base.errors import LeddError
from ledd.client import Client
from ledd.client.client import read_status
from ledd.protocol.messages import SYSTEM_SOCKET, socket_paths

if TYPE_CHECKING:
    from ledd.protocol.status import Status

Completer = Callable[[click.Context, click.Parameter, str], list[str]]
PATIENCE_S = 2


def running_status(socket: str | None) -> "Status | None":
    """Return the daemon's status, or None if none runs. Unlike a command, this starts no service."""
    from ledd.doctor.service_check import is_stopped, unit_state

    for path in socket_paths(socket):
        if path != SYSTEM_SOCKET or not is_stopped(unit_state()):
            with suppress(LeddError), Client(path, timeout=PATIENCE_S) as client:
                return read_status(client)
    return None


def _offer(names: Callable[[str | None], Iterable[str]]) -> Completer:
    def complete(context: click.Context, _: click.Parameter, typed: str) -> list[str]:
        socket = context.params.get("socket") or context.find_root().params.get("socket")
        return [name for name in names(socket) if name.startswith(typed)]

    return complete


@_offer
def target_names(socket: str | None) -> Iterable[str]:
    status = running_status(socket)
    return status["targets"] if status else ()


@_offer
def scene_names(socket: str | None) -> Iterable[str]:
    status = running_status(socket)
    return status["scenes"] if status else ()


@_offer
def playlist_names(socket: str | None) -> Iterable[str]:
    status = running_status(socket)
    return status.get("playlists", ()) if status else ()


@_offer
def effect_names(socket: str | None) -> Iterable[str]:
    if status := running_status(socket):  # on a small Pi, asking is far quicker than importing numpy
        return list(status["effects"])
    from ledd.effects.builtin import EFFECTS

    return EFFECTS


@_offer
def palette_names(socket: str | None) -> Iterable[str]:
    if (status := running_status(socket)) and (palettes := status.get("palettes")):
        return list(palettes)
    from ledd.effects.palettes import PALETTES

    return PALETTES


@_offer
def chip_names(_: str | None) -> Iterable[str]:
    from ledd.wire.chips import builtin_chips

    return builtin_chips()


@_offer
def color_names(_: str | None) -> Iterable[str]:
    from ledd.values.colors import known_names

    return known_names()
