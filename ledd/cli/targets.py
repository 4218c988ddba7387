"""What the client commands ask the daemon about a target."""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import click

from ledd.base.errors import LeddError, quote
from ledd.base.names import matches
from ledd.client import Client
from ledd.client.client import read_status
from ledd.protocol.messages import DEFAULT_PRIORITY, pick_target

if TYPE_CHECKING:
    from ledd.protocol.status import Status, TargetStatus


def _pick(target: str | None, status: "Status") -> str:
    return pick_target(target, status["strips"], status["targets"], status.get("default_target"))


def describe(client: Client, target: str | None) -> tuple[str, "TargetStatus"]:
    status = read_status(client)
    name = _pick(target, status)
    return name, status["targets"][name]


def has_screen_colors(client: Client, target: str) -> bool:
    status = read_status(client)
    return any(
        status["strips"][name].get("colors") == "screen" for name in status["targets"][target]["strips"]
    )


def named_targets(client: Client, targets: Sequence[str], every_strip: bool) -> list[str]:
    """Return every strip, or the targets named, or the default."""
    if every_strip and targets:
        raise click.UsageError("give --all or --target, not both.")
    status = read_status(client)
    wanted: Sequence[str | None] = list(status["strips"]) if every_strip else targets or [None]
    return list(dict.fromkeys(_pick(name, status) for name in wanted))


def for_each(
    client: Client, targets: Sequence[str], every_strip: bool, act: Callable[[str], None]
) -> list[str]:
    """Act on every strip, or the targets named, or the default, and return their names.

    A wrong name stops it before anything is done. One strip's fault does not stop the others.
    """
    names, errors = named_targets(client, targets, every_strip), []
    for name in names:
        try:
            act(name)
        except LeddError as error:
            if error.code not in ("bus_failed", "clock_unsafe"):
                raise
            errors.append(error)
    if errors:
        raise LeddError(errors[0].code, "\n".join(error.message for error in errors))
    return names


@contextmanager
def naming_mix_ups(client: Client, word: str, field: str) -> Iterator[None]:
    """If the word in a request's field is refused because it belongs to another command, say which."""
    try:
        yield
    except LeddError as error:
        refused = error.code == "bad_request" and error.message.startswith(f"{field}:")
        if refused and (hint := _other_meaning(word, read_status(client))):
            raise LeddError(error.code, f"{quote(word)} is {hint}") from None
        raise


def _other_meaning(word: str, status: "Status") -> str | None:
    from ledd.values.colors import parse_color

    typed = shlex.quote(word)
    with suppress(ValueError):
        parse_color(word)
        return f"a colour. Run: ledd fill {typed}"
    if matches(word, status["effects"]):
        return f"an effect. Run: ledd effect {typed}"
    if matches(word, status["scenes"]):
        return f"a scene. Run: ledd scene apply {typed}"
    if matches(word, status.get("playlists", ())):
        return f"a playlist. Run: ledd playlist start {typed}"
    if matches(word, status["targets"]):
        return f"a light. Name it with: --target {typed}"
    if matches(word, status["palettes"]):
        return f"a palette. Run: ledd effect gradient --palette {typed}"
    if re.fullmatch(r"[0-9.,]+ ?%|[0-9]{1,2}|100", word):
        return f"a brightness. Run: ledd brightness {typed}"
    return None


def say_why_unseen(client: Client, target: str | None, priority: int, turning_off: bool = False) -> None:
    """Tell the user if a higher layer, a brightness of 0 or the starting limit hides a change."""
    status = read_status(client)
    name = _pick(target, status)
    about = status["targets"][name]
    if (top := about["holder"]) and top["priority"] > priority:
        release = f"ledd release --target {shlex.quote(top['target'])} --priority {top['priority']}"
        force = "To go dark anyway, add --force. " if turning_off else ""
        click.echo(
            f"{name}: {top['source']} lies on top at priority {top['priority']}. "
            f"{force}To remove it: {release}",
            err=True,
        )
    elif turning_off and priority == DEFAULT_PRIORITY and (stream := about.get("stream")):
        click.echo(
            f"{name}: {stream} has just drawn on it, and may again. To keep it dark, add --force.", err=True
        )
    for strip in () if turning_off else about.get("strips", ()):
        if advice := status["strips"][strip].get("advice"):
            click.echo(f"{strip}: {advice}", err=True)
    is_dark = about["light"].get("brightness", about["brightness"]) == 0 and not about["light"]["on"]
    if is_dark and not turning_off:
        dimmed = next(
            (strip for strip in about.get("strips", ()) if not status["targets"][strip]["brightness"]), name
        )
        fix = f"ledd brightness 100% --target {shlex.quote(dimmed)}"
        click.echo(
            f"{name} stays dark, because the brightness of {dimmed} is 0. To raise it: {fix}", err=True
        )


def say_if_limited(client: Client, targets: Sequence[str]) -> None:
    """Tell the user if a current limit keeps a light below the brightness that was asked for."""
    status = read_status(client)
    for name in dict.fromkeys(strip for target in targets for strip in status["targets"][target]["strips"]):
        strip = status["strips"][name]
        if strip["limited"] and strip.get("dimming") == "linear":
            click.echo(
                f"{name}: the current limit is acting, so a higher brightness gives no more light. "
                'To spread the brightness over what the limit allows, set dimming = "even".',
                err=True,
            )
