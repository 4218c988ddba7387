"""What the client commands ask the daemon about a target."""

import shlex
from collections.abc import Callable
from typing import Any

import click

from ledd.base.errors import LeddError
from ledd.client import Client
from ledd.protocol.messages import pick_target


def describe(client: Client, target: str | None) -> tuple[str, dict[str, Any]]:
    status = client.status()
    name = pick_target(target, status["strips"], status["targets"])
    return name, status["targets"][name]


def for_named_or_all(client: Client, target: str | None, act: Callable[[str], None]) -> None:
    """Act on the target, or else on every strip. One strip's fault does not keep the others waiting."""
    errors = []
    for name in [target] if target else list(client.status()["strips"]):
        try:
            act(name)
        except LeddError as error:
            if error.code not in ("bus_failed", "clock_unsafe"):
                raise
            errors.append(error)
    if errors:
        raise LeddError(errors[0].code, "\n".join(error.message for error in errors))


def say_if_hidden(client: Client, target: str | None, priority: int) -> None:
    name, about = describe(client, target)
    if (holder := about["holder"]) and holder["priority"] > priority:
        click.echo(
            f"{name}: {holder['source']} lies on top at priority {holder['priority']}. To remove it: "
            f"ledd release --target {shlex.quote(holder['target'])} --priority {holder['priority']}",
            err=True,
        )
