"""Options that several commands share."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ledd.protocol.messages import DEFAULT_PRIORITY

DEFAULT_CONFIG = Path("/etc/ledd/ledd.toml")


class Positive(click.FloatRange):
    name = "number"

    def __init__(self) -> None:
        super().__init__(min=0, min_open=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not a number above 0.", param, ctx)


config_option = click.option(
    "--config",
    "-c",
    type=click.Path(path_type=Path, readable=False),
    default=DEFAULT_CONFIG,
    show_default=True,
    help="The config file.",
)
socket_option = click.option(
    "--socket",
    metavar="PATH",
    callback=lambda context, _, value: value or context.obj,
    help="The daemon's socket, if it is not in the usual place.",
)
target_option = click.option(
    "--target", "-t", metavar="NAME", help="The strip or zone, if there are several."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
priority_option = click.option(
    "--priority",
    "-p",
    type=int,
    default=DEFAULT_PRIORITY,
    show_default=True,
    help="The layer, from 0 to 255.",
)
fade_option = click.option("--fade", type=float, metavar="SECONDS", help="Blend over this time.")


def layer_options(command: Callable[..., None]) -> Callable[..., None]:
    timeout = click.option(
        "--timeout", type=float, metavar="SECONDS", help="Remove the layer after this time."
    )
    gamma = click.option("--gamma", type=float, help="Instead of the strip's.")
    return priority_option(timeout(fade_option(gamma(command))))


def print_json(report: object) -> None:
    click.echo(json.dumps(report, indent=2, allow_nan=False))
