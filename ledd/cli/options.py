"""Options that several commands share."""

import json
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from ledd.base.errors import LeddError
from ledd.cli.completion import target_names
from ledd.client import Client
from ledd.client.client import read_status
from ledd.protocol.messages import COLORS, DEFAULT_PRIORITY
from ledd.values import numbers
from ledd.values.durations import parse_duration

DEFAULT_CONFIG = Path("/etc/ledd/ledd.toml")


class Number(click.types.FloatParamType):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return numbers.parse_number(str(value))
        except ValueError as error:
            self.fail(f"{error}.", param, ctx)


class Positive(click.FloatRange):
    name = "number"

    def __init__(self, least: float = 0, most: float | None = None) -> None:
        super().__init__(least, most, min_open=not least)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(Number().convert(value, param, ctx), param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not a number above 0.", param, ctx)


class Share(click.FloatRange):
    name = "level"

    def __init__(self) -> None:
        super().__init__(0, 1)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return super().convert(numbers.parse_share(str(value)), param, ctx)
        except ValueError as error:
            self.fail(f"{error}.", param, ctx)


class Duration(click.types.FloatParamType):
    name = "time"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            seconds = parse_duration(str(value))
            return numbers.parse_number(str(value)) if seconds is None else seconds
        except numbers.Ambiguous as error:
            self.fail(f"{error}. Write one of those.", param, ctx)
        except ValueError:
            self.fail(f"{value!r} is no time. Give 5, 5s, 10m or 1h30m.", param, ctx)


def _only_one(context: click.Context, _: click.Parameter, names: tuple[str, ...]) -> str | None:
    if len(names) > 1:
        raise click.BadParameter("this command takes one target.")
    return next(iter(names), None)


config_option = click.option(
    "--config",
    "-c",
    type=click.Path(path_type=Path, readable=False),
    default=DEFAULT_CONFIG,
    show_default=True,
    help="The config file.",
)
config_argument = click.argument("file", required=False, type=click.Path(path_type=Path, readable=False))
socket_option = click.option(
    "--socket",
    type=click.Path(readable=False),
    callback=lambda context, _, value: value or context.obj,
    help="The daemon's socket, if it is not in the usual place.",
)
target_option = click.option(
    "--target",
    "-t",
    metavar="NAME",
    multiple=True,
    callback=_only_one,
    shell_complete=target_names,
    help="The strip or zone, if it is not the default.",
)
targets_option = click.option(
    "--target",
    "-t",
    "targets",
    metavar="NAME",
    multiple=True,
    shell_complete=target_names,
    help="A strip or zone. It can be repeated.",
)
all_option = click.option("--all", "everything", is_flag=True, help="Every strip.")
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
priority_option = click.option(
    "--priority",
    "-p",
    type=int,
    default=DEFAULT_PRIORITY,
    show_default=True,
    help="The layer, from 0 to 255.",
)
fade_option = click.option("--fade", type=Duration(), help="Blend over this time, such as 2s or 10m.")
colors_option = click.option(
    "--colors",
    type=click.Choice(COLORS, False),
    help="Read the levels as a screen's, as the LEDs' own, or as the strip's config says.",
)


def _layer_brightness(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text and text.startswith(("+", "-")):
        raise click.BadParameter("give a level such as 80%. For a step, use `ledd brightness`.")
    return None if text is None else parse_share(text)


layer_brightness_option = click.option(
    "--brightness",
    "-b",
    metavar="LEVEL",
    callback=_layer_brightness,
    help="Such as 100%, however far the light is dimmed.",
)


def layer_options(command: Callable[..., None]) -> Callable[..., None]:
    timeout = click.option("--timeout", type=Duration(), help="Remove the layer after this time.")
    gamma = click.option("--gamma", type=Number(), help="Instead of the strip's.")
    return priority_option(timeout(fade_option(gamma(colors_option(command)))))


def print_json(report: object) -> None:
    click.echo(json.dumps(report, indent=2, allow_nan=False))


def chosen_config(file: Path | None, config: Path) -> Path:
    """Return the config file, which may be given with or without --config."""
    if file and config not in (DEFAULT_CONFIG, file):
        raise click.UsageError("give the config file once.")
    return file or config


def running_config(config: Path, socket: str | None) -> Path:
    """Return `config`. If that is the default and does not exist, return the running daemon's config file."""
    if config == DEFAULT_CONFIG and not config.exists():
        with suppress(LeddError), Client(socket) as client:
            return Path(read_status(client)["config"])
    return config


def parse_share(text: str, what: str = "brightness") -> float:
    """Parse 0.4, 40% or 40, with or without a sign."""
    try:
        share = numbers.parse_share(text)
    except numbers.Ambiguous as error:
        raise LeddError("bad_request", f"{what}: {error}. Give it with a percent sign.") from None
    except ValueError:
        share = 2
    if not -1 <= share <= 1:
        raise LeddError("bad_request", f"{what} must be from 0 to 1, or from 0% to 100%, not {text!r}.")
    return share
