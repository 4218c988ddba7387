"""What the client commands ask the daemon about a target."""

import shlex
from typing import Any

import click

from ledd.client import Client
from ledd.protocol import pick_target


def describe(client: Client, target: str | None) -> tuple[str, dict[str, Any]]:
    status = client.status()
    name = pick_target(target, status["strips"], status["targets"])
    return name, status["targets"][name]


def named_or_all(client: Client, target: str | None) -> list[str]:
    return [target] if target else list(client.status()["strips"])


def say_if_hidden(client: Client, target: str | None, priority: int) -> None:
    name, about = describe(client, target)
    if (holder := about["holder"]) and holder["priority"] > priority:
        click.echo(
            f"{name}: {holder['source']} lies on top at priority {holder['priority']}. To remove it: "
            f"ledd release --target {shlex.quote(holder['target'])} --priority {holder['priority']}",
            err=True,
        )
