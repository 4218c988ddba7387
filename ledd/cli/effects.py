"""The effects command."""

import math
import shutil
import sys
import time
from contextlib import suppress

import click

from ledd.base.errors import LeddError
from ledd.cli.completion import effect_names, palette_names, running_status
from ledd.cli.options import Positive, Share, json_option, print_json, socket_option
from ledd.cli.screen import FPS, Screen, pixel_lines

SWATCH = 24


@click.command()
@click.argument("name", required=False, shell_complete=effect_names)
@click.option("--palette", shell_complete=palette_names, help="Preview in this palette.")
@click.option("--intensity", type=Share(), default=0.5, help="Preview at this intensity.")
@click.option(
    "--seconds", type=Positive(), default=20, show_default=True, help="How long NAME's preview runs."
)
@json_option
@socket_option
def effects(
    name: str | None, palette: str | None, intensity: float, seconds: float, as_json: bool, socket: str | None
) -> None:
    """List the effects and the palettes. In a terminal, NAME shows one effect in motion."""
    import numpy as np

    from ledd.effects.builtin import EFFECTS
    from ledd.effects.palettes import PALETTES
    from ledd.effects.pattern import Pattern
    from ledd.values.validation import pick

    try:
        names = [pick(name, EFFECTS, "effect")] if name else list(EFFECTS)
        palette = palette and pick(palette, PALETTES, "built-in palette")
    except ValueError as error:
        raise LeddError("bad_request", str(error)) from None

    def pixels(
        effect: str, t: float, count: int, width: int, palette: str | None = palette
    ) -> list[list[int]]:
        levels = Pattern(None, effect, 1, palette, intensity).draw(t, count, width)
        return list(np.broadcast_to(levels, (count, 4)).round().astype(int).tolist())

    def swatch(effect: str, palette: str | None) -> str:
        if not sys.stdout.isatty():
            return ""
        brightest = max((pixels(effect, t, SWATCH, SWATCH, palette) for t in (1.6, 3.9, 40)), key=np.sum)
        return pixel_lines(brightest, SWATCH)[0] + "  "

    status = running_status(socket)
    own = [each for each in status.get("palettes", ()) if each not in PALETTES] if status else []
    if as_json:
        fields = ("summary", "intensity", "palette")
        listed = {each: {field: getattr(EFFECTS[each], field) for field in fields} for each in names}
        print_json({"effects": listed, "palettes": [*PALETTES, *own]})
    elif name:
        (name,) = names
        caption = f"{name}: {EFFECTS[name].summary}. More intensity gives {EFFECTS[name].intensity}."
        hints = []
        if EFFECTS[name].ends_after_s < math.inf:
            hints.append(f"For one of half an hour: ledd effect {name} --duration 30m")
        with Screen() as screen, suppress(KeyboardInterrupt):
            start, width = time.monotonic(), max(8, min(32, shutil.get_terminal_size().columns // 2 - 1))
            while screen.live and (t := time.monotonic() - start) < seconds:
                strip, matrix = pixels(name, t, 2 * width, 2 * width), pixels(name, t, 8 * width, width)
                screen.draw([caption, *hints, ""], strip, below=["", *pixel_lines(matrix, 2 * width, width)])
                time.sleep(1 / FPS)
            if not screen.live:
                click.echo("\n".join([caption, *hints]))
    else:
        click.echo("Effects. `ledd effect NAME` starts one, and `ledd effects NAME` previews it.")
        for each in names:
            click.echo(f"  {each:<10} {swatch(each, palette)}{EFFECTS[each].summary}")
        click.echo("\nPalettes, for --palette.")
        for each in PALETTES:
            click.echo(f"  {each:<10} {swatch('gradient', each)}".rstrip())
        for each in own:
            click.echo(f"  {each:<10} From the config")
