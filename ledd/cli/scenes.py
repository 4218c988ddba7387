"""The commands for scenes and playlists."""

import shlex

import click

from ledd.cli.completion import playlist_names, scene_names
from ledd.cli.options import fade_option, socket_option
from ledd.client import Client
from ledd.client.client import read_status


class _NamesGroup(click.Group):
    """A name in place of an action gets the command that was probably meant."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.commands and not args[0].startswith("-") and not ctx.resilient_parsing:
            usual = "apply" if "apply" in self.commands else "start"
            ctx.fail(
                f"the actions are {', '.join(self.commands)}. "
                f"If that is a name, run: ledd {self.name} {usual} {shlex.join(args)}"
            )
        return super().resolve_command(ctx, args)


@click.group(cls=_NamesGroup)
def scene() -> None:
    """Save the state of all lights by name, and bring it back."""


def _scene_command(action: str, summary: str) -> click.Command:
    @click.argument("name", nargs=-1, required=True, shell_complete=scene_names)
    @socket_option
    def command(name: tuple[str, ...], socket: str | None, fade: float | None = None) -> None:
        with Client(socket) as client:
            client.scene(action, " ".join(name), fade=fade)

    return scene.command(action, help=summary)(command)


_scene_command("save", "Save what all lights show now. A scene of the same name is replaced.")
fade_option(_scene_command("apply", "Set all lights as they were saved."))
_scene_command("delete", "Forget a scene.")


@scene.command("next")
@fade_option
@socket_option
def _next_scene(fade: float | None, socket: str | None) -> None:
    """Apply the next scene, and print its name. After the last comes the first."""
    with Client(socket) as client:
        client.scene("next", fade=fade)
        if name := read_status(client)["scene"]:
            click.echo(name)


@scene.command("list")
@socket_option
def _list_scenes(socket: str | None) -> None:
    """Print the scenes' names."""
    with Client(socket) as client:
        for name in client.scene("list"):
            click.echo(name)


@click.group(cls=_NamesGroup)
def playlist() -> None:
    """Show scenes or effects in turn. A [playlists.NAME] table in the config lists them."""


def _playlist_command(action: str, summary: str) -> None:
    @playlist.command(action, help=summary)
    @click.argument("name", nargs=-1, shell_complete=playlist_names)
    @socket_option
    def command(name: tuple[str, ...], socket: str | None) -> None:
        with Client(socket) as client:
            for note in client.playlist(action, " ".join(name) or None):
                click.echo(f"Note: {note}", err=True)


_playlist_command("start", "Start a playlist from its first step. The only one needs no name.")
_playlist_command("stop", "Stop the playlist, and leave the lights as they are.")
_playlist_command("next", "Go on to the next step now.")


@playlist.command("list")
@socket_option
def _list_playlists(socket: str | None) -> None:
    """Print the playlists' names."""
    with Client(socket) as client:
        for name in read_status(client).get("playlists", ()):
            click.echo(name)
