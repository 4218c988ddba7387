"""What the client commands ask the daemon about a target."""

import shlex
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import click

from ledd.base.errors import LeddError
from ledd.client import Client
from ledd.client.client import read_status
from ledd.protocol.messages import DEFAULT_PRIORITY, pick_target

if TYPE_CHECKING:
    from ledd.protocol.status import TargetStatus


def describe(client: Client, target: str | None) -> tuple[str, "TargetStatus"]:
    status = read_status(client)
    name = pick_target(target, status["strips"], status["targets"])
    return name, status["targets"][name]


def for_each(
    client: Client, targets: Sequence[str], every_strip: bool, act: Callable[[str], None]
) -> list[str]:
    """Act on every strip, or the targets named, or the only strip, and return their names.

    A wrong name stops it before anything is done. One strip's fault does not stop the others.
    """
    if every_strip and targets:
        raise click.UsageError("give --all or --target, not both.")
    status, errors = read_status(client), []
    wanted: Sequence[str | None] = list(status["strips"]) if every_strip else targets or [None]
    names = list(dict.fromkeys(pick_target(name, status["strips"], status["targets"]) for name in wanted))
    for name in names:
        try:
            act(name)
        except LeddError as error:
            if error.code not in ("bus_failed", "clock_unsafe"):
                raise
            errors.append(error)
    if errors:
        raise LeddError(errors[0].code, "\n".join(error.message for error in errors))
    return names


def say_why_unseen(client: Client, target: str | None, priority: int, turning_off: bool = False) -> None:
    """Tell the user if a layer of higher priority, or a brightness of 0, keeps a change from showing."""
    status = read_status(client)
    name = pick_target(target, status["strips"], status["targets"])
    about = status["targets"][name]
    if (holder := about["holder"]) and holder["priority"] > priority:
        release = f"ledd release --target {shlex.quote(holder['target'])} --priority {holder['priority']}"
        force = "To go dark anyway, add --force. " if turning_off else ""
        click.echo(
            f"{name}: {holder['source']} lies on top at priority {holder['priority']}. "
            f"{force}To remove it: {release}",
            err=True,
        )
    elif turning_off and priority == DEFAULT_PRIORITY and (stream := about.get("stream")):
        click.echo(
            f"{name}: {stream} has just drawn on it, and may again. To keep it dark, add --force.", err=True
        )
    if not turning_off and about["light"].get("brightness", about["brightness"]) == 0:
        dimmed = next(
            (strip for strip in about.get("strips", ()) if not status["targets"][strip]["brightness"]), name
        )
        fix = f"ledd brightness 100% --target {shlex.quote(dimmed)}"
        click.echo(
            f"{name} stays dark, because the brightness of {dimmed} is 0. To raise it: {fix}", err=True
        )
