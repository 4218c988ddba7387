"""The commands that talk to a running daemon."""

import json
import re
import sys
import time
from contextlib import suppress
from itertools import islice
from typing import Any

import click

from ledd.base.errors import LeddError
from ledd.cli.options import (
    Positive,
    fade_option,
    json_option,
    layer_options,
    print_json,
    priority_option,
    socket_option,
    target_option,
)
from ledd.cli.targets import describe, for_named_or_all, say_if_hidden
from ledd.client import Client
from ledd.protocol.messages import FORMATS


def _color(text: str) -> str | list[int]:
    if re.fullmatch(r"\[?\s*[0-9]{1,9}(\s*,\s*[0-9]{1,9})+\s*\]?", text):
        return [int(level) for level in re.findall(r"[0-9]+", text)]
    return text


@click.command()
@click.argument("color")
@target_option
@layer_options
@socket_option
def fill(color: str, target: str | None, socket: str | None, **layer: Any) -> None:
    """Show one colour: orange, ff8800, '#ff880040' or 255,136,0."""
    with Client(socket) as client:
        client.fill(_color(color), target, source="ledd fill", **layer)
        say_if_hidden(client, target, layer["priority"])


@click.command()
@target_option
@layer_options
@socket_option
def off(target: str | None, socket: str | None, **layer: Any) -> None:
    """Show black, on every strip unless one is named."""
    with Client(socket) as client:

        def turn_off(name: str) -> None:
            client.off(name, source="ledd off", **layer)
            say_if_hidden(client, name, layer["priority"])

        for_named_or_all(client, target, turn_off)


@click.command()
@click.argument("name")
@click.option("--color", help="Instead of the effect's own.")
@click.option("--speed", type=float, help="1 is the usual pace.")
@target_option
@layer_options
@socket_option
def effect(
    name: str, color: str | None, speed: float | None, target: str | None, socket: str | None, **layer: Any
) -> None:
    """Start an effect: rainbow, breathe, chase, twinkle or fire."""
    with Client(socket) as client:
        client.effect(name, target, color=color and _color(color), speed=speed, source="ledd effect", **layer)
        say_if_hidden(client, target, layer["priority"])


@click.command()
@target_option
@priority_option
@fade_option
@socket_option
def release(target: str | None, priority: int, fade: float | None, socket: str | None) -> None:
    """Remove a layer, and bring back what lies beneath."""
    with Client(socket) as client:
        name, about = describe(client, target)
        client.release(name, priority=priority, fade=fade)
    if all(layer["priority"] != priority for layer in about["layers"]):
        click.echo(f"{name} had no layer at priority {priority}. `ledd status` lists the layers.", err=True)


@click.command()
@click.argument("value")
@target_option
@fade_option
@socket_option
def brightness(value: str, target: str | None, fade: float | None, socket: str | None) -> None:
    """Dim to 0.4 or 40%, on every strip unless one is named."""
    try:
        level = float(value.removesuffix("%")) / (100 if value.endswith("%") else 1)
    except ValueError:
        level = -1
    if not 0 <= level <= 1:
        raise LeddError("bad_request", f"brightness must be from 0 to 1, or from 0% to 100%, not {value!r}.")
    with Client(socket) as client:
        for_named_or_all(client, target, lambda name: client.brightness(level, name, fade=fade))


@click.command()
@target_option
@click.option("--format", "form", type=click.Choice(list(FORMATS), False), default="rgb", show_default=True)
@click.option("--fps", type=Positive(), help="Play at this rate. Without it, every frame is shown in turn.")
@layer_options
@socket_option
def stream(target: str | None, form: str, fps: float | None, socket: str | None, **layer: Any) -> None:
    """Show raw frames from standard input, as `ffmpeg -f rawvideo -pix_fmt rgb24` writes them."""
    with Client(socket) as client, suppress(KeyboardInterrupt):
        name, about = describe(client, target)
        size = about["count"] * FORMATS[form]
        shape = f"{about['count']} pixels of {FORMATS[form]} bytes"
        if sys.stdin.isatty():
            raise LeddError("no_input", f"pipe frames into this command: {size} bytes each ({shape}).")
        say_if_hidden(client, name, layer["priority"])
        due, first = 0.0, True
        while len(data := sys.stdin.buffer.read(size)) == size:
            if fps:
                due = max(due + 1 / fps, time.monotonic())
                time.sleep(max(0, due - time.monotonic()))
            # Only a frame that is waited for can tell of a strip that is held or has failed.
            client.frame(data, name, format=form, wait=first or not fps, source="ledd stream", **layer)
            first = False
        client.status()  # brings out a refusal that has not been read
        if data:
            raise LeddError(
                "bad_size",
                f"the input ended {len(data)} bytes into a frame. A frame for {name} is {size} bytes "
                f"({shape}): check the source's size and pixel format.",
            )


@click.command()
@socket_option
def reload(socket: str | None) -> None:
    """Have the daemon read its config file again."""
    with Client(socket, timeout=60) as client:
        for note in client.reload():
            click.echo(f"Note: {note}", err=True)


@click.command()
@json_option
@socket_option
def status(as_json: bool, socket: str | None) -> None:
    """Report what the daemon is doing."""
    from ledd.cli.describe import status_lines

    with Client(socket) as client:
        report = client.status()
    if as_json:
        print_json(report)
    else:
        click.echo("\n".join(status_lines(report)))


@click.command()
@target_option
@click.option("--frames", type=click.IntRange(1, sys.maxsize), help="Stop after this many frames.")
@json_option
@socket_option
def watch(target: str | None, frames: int | None, as_json: bool, socket: str | None) -> None:
    """Draw what the LEDs show. Without a terminal, print a line of colours for each frame."""
    from ledd.cli.screen import FPS, Screen, hex_text

    with Client(socket) as client, Screen() as screen, suppress(KeyboardInterrupt):
        name, about = describe(client, target)
        width = about["matrix"] and about["matrix"]["width"]
        draw = screen.live and not as_json
        for frame in islice(client.watch(name, fps=FPS if draw else None), frames):
            if draw:
                screen.draw([f"{name}: {about['count']} LEDs. Ctrl-C ends."], frame.pixels, width)
            elif as_json:
                click.echo(json.dumps({"target": name, "format": frame.format, "pixels": frame.pixels}))
            else:
                click.echo(hex_text(frame.pixels, width))
