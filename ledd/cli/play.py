"""The commands that show a file or a text. They are clients: the daemon opens no such file."""

from collections.abc import Callable, Iterable
from itertools import chain, count
from pathlib import Path
from typing import IO, Any

import click

from ledd.base.errors import LeddError, quote
from ledd.base.optional import import_extra
from ledd.cli.completion import color_names
from ledd.cli.options import Number, Positive, colors_option, priority_option, socket_option, target_option
from ledd.cli.player import Player
from ledd.cli.targets import describe, has_screen_colors, say_why_unseen
from ledd.client import Client
from ledd.client.client import read_status
from ledd.media.kinds import SIGNATURE_BYTES, file_kind
from ledd.media.playback import Timed
from ledd.protocol.messages import FORMATS

Frames = Callable[[], Iterable[Timed]]
_loop_option = click.option(
    "--loop", is_flag=True, help="Start what moves again at its end, until Ctrl-C or `ledd off`."
)
_gamma_option = click.option("--gamma", type=Number(), help="Instead of the strip's.")


def _show(client: Client, socket: str | None, name: str, frames: Frames, loop: bool, **layer: Any) -> None:
    """Play once or for ever."""
    say_why_unseen(client, name, layer["priority"])
    Player(client, socket, name, layer).play(
        chain.from_iterable(frames() for _ in (count() if loop else [0]))
    )


def _open(path: Path) -> tuple[IO[bytes], str]:
    if path.exists() and not path.is_file():
        raise LeddError(
            "bad_file", f"{path} is not a plain file. For raw frames from a pipe, use `ledd stream`."
        )
    try:
        file = click.get_current_context().with_resource(path.open("rb"))
        kind = file_kind(file.read(SIGNATURE_BYTES))
    except OSError as error:
        raise LeddError("bad_file", f"cannot read {path}: {error.strerror}.") from None
    if kind is None:
        fix = (
            "Render it in xLights, and play the .fseq file"
            if path.suffix == ".xsq"
            else "For a video, use ffmpeg and `ledd stream`"
        )
        raise LeddError("bad_file", f"{path} is not a GIF, PNG, WebP, JPEG or FSEQ file. {fix}.")
    return file, kind


@click.command()
@click.argument("path", metavar="FILE", type=click.Path(path_type=Path, readable=False))
@_loop_option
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
@_gamma_option
@colors_option
@socket_option
def play(
    path: Path,
    loop: bool,
    start_channel: int | None,
    form: str | None,
    stretch: bool,
    target: str | None,
    socket: str | None,
    **layer: Any,
) -> None:
    """Show a picture, an animated GIF, PNG or WebP, or an xLights show (FSEQ)."""
    file, kind = _open(path)
    if kind != "FSEQ" and (start_channel or form):
        raise click.UsageError(f"--start-channel and --format are for shows, and this is a {kind} file.")
    if kind == "FSEQ" and stretch:
        raise click.UsageError("--stretch is for pictures. A show's channels go to the LEDs in order.")
    layer |= {"source": "ledd play", "format": form or "rgb"}
    with Client(socket) as client:
        name, about = describe(client, target or (None if kind == "FSEQ" else _only_matrix(client)))
        if kind == "FSEQ":
            from ledd.media.fseq import Show

            show, size = Show(file), about["count"] * FORMATS[layer["format"]]
            first = (start_channel or 1) - 1
            if 0 < (held := show.channels_within(first, size)) < size:
                click.echo(
                    f"The show has {held} of the {size} channels of {name}. The rest stay dark.", err=True
                )
            _show(client, socket, name, lambda: show.frames(first, size), loop, **layer)
            return
        if not layer["colors"] and has_screen_colors(client, name):
            layer["colors"] = "auto"
        matrix = about["matrix"] or {"width": about["count"], "height": 1}
        images = import_extra("ledd.media.images", "media", "Showing a picture")
        frames = images.read_frames(
            file, kind, (matrix["width"], matrix["height"]), stretch or not about["matrix"]
        )
        if len(frames) > 1:
            _show(client, socket, name, lambda: frames, loop, **layer)
        else:
            client.frame(frames[0].data, name, **layer)
            say_why_unseen(client, name, layer["priority"])


@click.command()
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@click.option(
    "--color", default="white", show_default=True, shell_complete=color_names, help="The letters' colour."
)
@click.option("--speed", type=Positive(0.01, 100), default=1.0, help="1 is the usual pace.")
@_loop_option
@target_option
@priority_option
@socket_option
def text(
    words: tuple[str, ...],
    color: str,
    speed: float,
    loop: bool,
    target: str | None,
    socket: str | None,
    priority: int,
) -> None:
    """Scroll a line of text across a matrix. Put -- before a text that starts with a minus."""
    from ledd.media.text import draw, scroll
    from ledd.values.colors import as_on_screen, parse_color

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
        drawn, missing = draw(" ".join(words), matrix["height"])
        if missing:
            click.echo(f"The font lacks {quote(missing)}, so a question mark stands in.", err=True)
        layer = {"priority": priority, "source": "ledd text", "format": "rgbw"}
        if has_screen_colors(client, name):
            layer["colors"], chosen = "auto", as_on_screen(chosen)
        levels = bytes(chosen)
        _show(client, socket, name, lambda: scroll(drawn, matrix["width"], levels, speed), loop, **layer)


def _only_matrix(client: Client) -> str | None:
    matrices = [name for name, about in read_status(client)["targets"].items() if about["matrix"]]
    return matrices[0] if len(matrices) == 1 else None
