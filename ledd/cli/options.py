"""Options that several commands share."""

import json
import math
from pathlib import Path
from typing import Any

import click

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


def print_json(report: object) -> None:
    click.echo(json.dumps(report, indent=2, allow_nan=False))
