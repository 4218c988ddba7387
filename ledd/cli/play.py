"""The commands that show files or a text. They are clients: the daemon opens no such file."""

import locale
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import chain, cycle, repeat
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ledd.base.errors import LeddError, quote
from ledd.cli.clips import PictureFile, ShowFile, kind_of
from ledd.cli.completion import color_names
from ledd.cli.options import (
    Duration,
    Number,
    Positive,
    colors_option,
    priority_option,
    socket_option,
    target_option,
)
from ledd.cli.player import Player
from ledd.cli.targets import describe, has_screen_colors, say_why_unseen
from ledd.client import Client
from ledd.client.client import announce_playing, read_status
from ledd.media.playback import Timed
from ledd.protocol.messages import DEFAULT_PRIORITY, FORMATS

if TYPE_CHECKING:
    from ledd.media.sign import Sign
    from ledd.protocol.status import TargetStatus

STILL_S = 5
PLAY, TEXT, STILL_TEXT = "ledd play", "ledd text", "ledd text --still"
"""The layers' sources."""
_loop_option = click.option(
    "--loop", is_flag=True, help="Start again at the end, until Ctrl-C or `ledd off`."
)


def _passes(frames: Callable[[], Iterable[Timed]], loop: bool) -> Iterable[Timed]:
    """Return the frames once or for ever, on one clock."""
    return chain.from_iterable(each() for each in repeat(frames)) if loop else frames()


@click.command()
@click.argument(
    "paths", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False)
)
@_loop_option
@click.option(
    "--each", type=Duration(), help=f"How long a still picture shows.  [default: {STILL_S}s among several]"
)
@click.option(
    "--start-channel",
    type=click.IntRange(1),
    metavar="N",
    help="The show's channel for the first LED.  [default: 1]",
)
@click.option(
    "--format", "form", type=click.Choice(list(FORMATS), False), help="A show's pixels.  [default: rgb]"
)
@click.option("--stretch", is_flag=True, help="Fill the matrix, whatever the picture's shape.")
@target_option
@priority_option
@click.option("--gamma", type=Number(), help="Instead of the strip's.")
@colors_option
@socket_option
def play(
    paths: tuple[Path, ...],
    loop: bool,
    each: float | None,
    start_channel: int | None,
    form: str | None,
    stretch: bool,
    target: str | None,
    socket: str | None,
    **layer: Any,
) -> None:
    """Show pictures, animated GIF, PNG or WebP files, or xLights shows (FSEQ), one after another."""
    kinds = [kind_of(path) for path in paths]
    only_shows = set(kinds) == {"FSEQ"}
    if "FSEQ" not in kinds and (start_channel or form):
        raise click.UsageError(
            f"--start-channel and --format are for shows, and {paths[0]} is a {kinds[0]} file."
        )
    if only_shows and stretch:
        raise click.UsageError("--stretch is for pictures. A show's channels go to the LEDs in order.")
    if each is not None and not 0 < each < math.inf:
        raise click.BadParameter("give a time above 0, such as 10s.", param_hint="--each")
    with Client(socket) as client:
        name, about = describe(client, target or (None if only_shows else _only_matrix(client)))
        show_layer: dict[str, Any] = layer | {"source": PLAY, "format": form or "rgb"}
        picture_layer: dict[str, Any] = show_layer | {"format": "rgb"}
        if not layer["colors"] and has_screen_colors(client, name):
            picture_layer["colors"] = "auto"
        first, size = (start_channel or 1) - 1, about["count"] * FORMATS[show_layer["format"]]
        files: list[ShowFile | PictureFile] = [
            ShowFile(path, name, first, size)
            if kind == "FSEQ"
            else PictureFile(path, kind, about, stretch, each or STILL_S)
            for path, kind in zip(paths, kinds, strict=True)
        ]
        player = Player(client, socket, name, layer["priority"])
        match files:
            case [PictureFile() as file]:
                frames = file.frames()
                if len(frames) == 1 and each is None:
                    client.frame(frames[0].data, name, **picture_layer)
                    say_why_unseen(client, name, layer["priority"])
                    return
                with player.playing():
                    player.play(_passes(lambda: frames, loop), picture_layer)
            case [ShowFile() as show]:
                show.check()
                with player.playing():
                    player.play(_passes(show.frames, loop), show_layer)
            case _:
                for one in files:
                    one.check()
                with player.playing():
                    # Each has its own clock, so that the time spent on reading it costs it no frames.
                    for one in cycle(files) if loop else files:
                        player.play(one.frames(), show_layer if isinstance(one, ShowFile) else picture_layer)


@click.command()
@click.argument("words", metavar="[TEXT]", nargs=-1)
@click.option(
    "--color", default="white", show_default=True, shell_complete=color_names, help="The letters' colour."
)
@click.option("--speed", type=Positive(0.01, 100), help="1 is the usual pace.")
@_loop_option
@click.option("--still", is_flag=True, help="Centre the text, and leave it showing.")
@click.option("--clock", is_flag=True, help="Show the time. TEXT is its strftime format.  [default: %H:%M]")
@target_option
@priority_option
@socket_option
def text(
    words: tuple[str, ...],
    color: str,
    speed: float | None,
    loop: bool,
    still: bool,
    clock: bool,
    target: str | None,
    socket: str | None,
    priority: int,
) -> None:
    """Show a text or a clock on a matrix. Put -- before a text that starts with a minus."""
    from ledd.media.clock import keep_time
    from ledd.media.sign import Sign
    from ledd.media.text import draw, paint, scroll
    from ledd.values.colors import as_on_screen, parse_color

    if not (words or clock):
        raise click.UsageError("give a TEXT, or --clock for the time.")
    if (still or clock) and (loop or speed):
        raise click.UsageError("--loop and --speed are for a text that scrolls, not for --still or --clock.")
    try:
        chosen = parse_color(color)
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--color") from None
    with Client(socket) as client:
        name, about = describe(client, target or _only_matrix(client))
        if not (matrix := about["matrix"]):
            raise LeddError(
                "bad_request", f"{name} is no matrix. Name a zone that has `matrix` with --target."
            )
        layer: dict[str, Any] = {"priority": priority, "source": TEXT, "format": "rgbw"}
        if has_screen_colors(client, name):
            layer["colors"], chosen = "auto", as_on_screen(chosen)
        typed, levels, width, height = " ".join(words), bytes(chosen), matrix["width"], matrix["height"]
        player = Player(client, socket, name, priority)
        if clock:
            form, sign = _clock_face(typed, width, height)
            _say_if_missing(sign.missing)
            # A clock that has stopped must not go on showing a time.
            with player.playing(last_frame=bytes(width * height * len(levels))):
                keep_time(form, lambda now: player.show(paint(sign.draw(now), levels), layer), player.sleep)
        elif still:
            sign = Sign(width, height, [typed], "Shorten it, or leave out --still to scroll it.")
            _say_if_missing(sign.missing)
            _end_playing(client, name, about, priority)
            layer["source"] = STILL_TEXT
            client.frame(paint(sign.draw(typed), levels), name, **layer)
            say_why_unseen(client, name, priority)
        else:
            drawn, missing = draw(typed, height)
            _say_if_missing(missing)
            with player.playing():
                player.play(_passes(lambda: scroll(drawn, width, levels, speed or 1), loop), layer)


def _clock_face(form: str, width: int, height: int) -> tuple[str, "Sign"]:
    """Return a clock's format and its sign. On a narrow matrix, the usual one has two lines."""
    from ledd.media.clock import samples
    from ledd.media.sign import Sign

    with suppress(locale.Error):
        locale.setlocale(locale.LC_TIME, "")
    if not form:
        with suppress(LeddError):
            return _clock_face("%H:%M", width, height)
        form = "%H %M"
    return form, Sign(width, height, samples(form), "Give --clock a shorter format.")


def _end_playing(client: Client, name: str, about: "TargetStatus", priority: int) -> None:
    """End a command that plays on this layer, and would draw over a still text."""
    if priority <= DEFAULT_PRIORITY:
        announce_playing(client, name, priority)
    elif any(each["priority"] == priority and each["source"] in (PLAY, TEXT) for each in about["layers"]):
        # Above the lights' priority, announcing would remove the still text as soon as this command exits.
        client.release(name, priority=priority)


def _say_if_missing(characters: str) -> None:
    if characters:
        click.echo(f"The font lacks {quote(characters)}, so a question mark stands in.", err=True)


def _only_matrix(client: Client) -> str | None:
    matrices = [name for name, about in read_status(client)["targets"].items() if about["matrix"]]
    return matrices[0] if len(matrices) == 1 else None
