"""The commands that talk to a running daemon."""

import json
import math
import sys
import time
from contextlib import suppress
from io import BufferedReader
from itertools import islice
from typing import Any, cast

import click

from ledd.base.errors import LeddError
from ledd.cli.completion import color_names, effect_names, palette_names
from ledd.cli.options import (
    Duration,
    Number,
    Positive,
    all_option,
    fade_option,
    json_option,
    layer_brightness_option,
    layer_options,
    parse_share,
    print_json,
    socket_option,
    target_option,
    targets_option,
)
from ledd.cli.targets import describe, for_each, has_screen_colors, naming_mix_ups, say_why_unseen
from ledd.client import Client
from ledd.client.client import read_status
from ledd.media.kinds import SIGNATURE_BYTES, file_kind
from ledd.protocol.messages import DEFAULT_PRIORITY, FORMATS


@click.command()
@click.argument("color", nargs=-1, required=True, shell_complete=color_names)
@targets_option
@all_option
@layer_brightness_option
@layer_options
@socket_option
def fill(
    color: tuple[str, ...], targets: tuple[str, ...], everything: bool, socket: str | None, **layer: Any
) -> None:
    """Show one colour: orange, warmwhite, 2700K, ff8800 or 255 136 0."""
    with Client(socket) as client, naming_mix_ups(client, " ".join(color), "color"):

        def show(name: str) -> None:
            client.fill(" ".join(color), name, source="ledd fill", **layer)
            say_why_unseen(client, name, layer["priority"])

        for_each(client, targets, everything, show)


def _speed_for(name: str, duration_s: float) -> float:
    """Return the speed at which an effect takes this long."""
    from ledd.effects.builtin import EFFECTS

    usual_s = {
        each: effect.ends_after_s for each, effect in EFFECTS.items() if effect.ends_after_s < math.inf
    }
    if (own_s := usual_s.get(name.strip().lower())) is None:
        raise click.UsageError(
            f"--duration is for {' and '.join(usual_s)}. To end another effect after a time, use --timeout."
        )
    if not own_s / 100 <= duration_s <= own_s * 100:
        raise click.UsageError(f"--duration must be from {own_s / 100:g}s to {own_s * 100 / 60:g}m.")
    return own_s / duration_s


@click.command()
@click.argument("name", shell_complete=effect_names)
@click.option("--color", shell_complete=color_names, help="Instead of the effect's own.")
@click.option("--speed", type=Number(), help="1 is the usual pace.")
@click.option("--duration", type=Duration(), help="How long a sunrise or a sunset takes, such as 30m.")
@click.option(
    "--palette",
    shell_complete=palette_names,
    help="Instead of one colour. `ledd effects` lists the palettes.",
)
@click.option(
    "--intensity",
    metavar="LEVEL",
    callback=lambda _, __, text: text and parse_share(text, "intensity"),
    help="Such as 0.8 or 80%. 0.5 is the usual. For bar, how much is lit.",
)
@targets_option
@all_option
@layer_brightness_option
@layer_options
@socket_option
def effect(
    name: str,
    duration: float | None,
    targets: tuple[str, ...],
    everything: bool,
    socket: str | None,
    **fields: Any,
) -> None:
    """Start an effect, such as rainbow, candle or aurora. `ledd effects` lists them, and `off` ends one."""
    if duration is not None:
        if fields["speed"] is not None:
            raise click.UsageError("give --speed or --duration, not both.")
        fields["speed"] = _speed_for(name, duration)
    with Client(socket) as client, naming_mix_ups(client, name, "name"):

        def start(target: str) -> None:
            client.effect(name, target, source="ledd effect", **fields)
            say_why_unseen(client, target, fields["priority"])

        def stop(target: str) -> None:
            about, priority = describe(client, target)[1], fields["priority"]
            if priority == DEFAULT_PRIORITY and about["light"]["on"] and about["light"]["effect"]:
                client.light(target, effect="off", color=fields["color"], fade=fields["fade"])
            elif any(
                each["priority"] == priority and each["look"] and each["look"]["effect"]
                for each in about["layers"]
            ):
                client.release(target, priority=priority, fade=fields["fade"])
            say_why_unseen(client, target, priority)

        for_each(client, targets, everything, stop if name.lower() == "off" else start)


@click.command()
@targets_option
@click.option(
    "--all", "everything", is_flag=True, help="Every layer, unless --target or --priority narrows it."
)
@click.option("--priority", "-p", type=int, help=f"The layer, from 0 to 255.  [default: {DEFAULT_PRIORITY}]")
@fade_option
@socket_option
def release(
    targets: tuple[str, ...], everything: bool, priority: int | None, fade: float | None, socket: str | None
) -> None:
    """Remove a layer, and bring back what lies beneath."""
    with Client(socket) as client:
        known = read_status(client)["targets"]

        def remove(name: str) -> None:
            present = [layer["priority"] for layer in known[name]["layers"]]
            wanted = [DEFAULT_PRIORITY if priority is None else priority]
            if everything and priority is None:
                wanted = present[::-1]  # from the bottom, so that no hidden layer shows for a moment
            for each in wanted:
                client.release(name, priority=each, fade=fade)
            if not everything and wanted[0] not in present:
                click.echo(
                    f"{name} had no layer at priority {wanted[0]}. `ledd status` lists them.", err=True
                )

        for_each(client, targets or (tuple(known) if everything else ()), False, remove)


@click.command()
@click.argument("file", required=False, metavar="")
@target_option
@click.option("--format", "form", type=click.Choice(list(FORMATS), False), default="rgb", show_default=True)
@click.option("--fps", type=Positive(), help="Play at this rate. Without it, every frame is shown in turn.")
@layer_options
@socket_option
def stream(
    file: str | None, target: str | None, form: str, fps: float | None, socket: str | None, **layer: Any
) -> None:
    """Show raw frames from standard input, as `ffmpeg -f rawvideo -pix_fmt rgb24` writes them."""
    if file not in (None, "-"):
        raise click.UsageError("this command reads standard input. For a picture or a show, use `ledd play`.")
    with Client(socket) as client, suppress(KeyboardInterrupt):
        name, about = describe(client, target)
        size = about["count"] * FORMATS[form]
        shape = f"{about['count']} pixels of {FORMATS[form]} bytes"
        if sys.stdin.isatty():
            raise LeddError("no_input", f"pipe frames into this command: {size} bytes each ({shape}).")
        if kind := file_kind(cast(BufferedReader, sys.stdin.buffer).peek(SIGNATURE_BYTES)):
            raise LeddError("bad_file", f"the input is a {kind} file, not raw frames. Use `ledd play FILE`.")
        say_why_unseen(client, name, layer["priority"])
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
        report = read_status(client)
    if as_json:
        print_json(report)
    else:
        click.echo("\n".join(status_lines(report)))


@click.command()
@target_option
@click.option("--frames", type=click.IntRange(1, sys.maxsize), help="Stop after this many frames.")
@click.option("--raw", is_flag=True, help='The levels on the wire, even with colors = "screen".')
@json_option
@socket_option
def watch(target: str | None, frames: int | None, raw: bool, as_json: bool, socket: str | None) -> None:
    """Draw what the LEDs show. Without a terminal, print a line of colours for each frame."""
    from ledd.cli.screen import FPS, Screen, hex_text

    with Client(socket) as client, Screen() as screen, suppress(KeyboardInterrupt):
        name, about = describe(client, target)
        width = about["matrix"]["width"] if about["matrix"] else None
        draw = screen.live and not as_json
        if raw:
            colors = None
        elif draw and has_screen_colors(client, name):
            colors = "screen"
        else:
            colors = "auto"
        for frame in islice(client.watch(name, fps=FPS if draw else None, colors=colors), frames):
            if draw:
                screen.draw([f"{name}: {about['count']} LEDs. Ctrl-C ends."], frame.pixels, width)
            elif as_json:
                click.echo(json.dumps({"target": name, "format": frame.format, "pixels": frame.pixels}))
            else:
                click.echo(hex_text(frame.pixels, width))
