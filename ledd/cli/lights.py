"""The commands that treat strips and zones as lamps."""

from typing import TYPE_CHECKING, Any

import click

from ledd.cli.completion import color_names, effect_names
from ledd.cli.options import (
    Duration,
    all_option,
    fade_option,
    layer_options,
    parse_share,
    socket_option,
    targets_option,
)
from ledd.cli.targets import for_each, named_targets, naming_mix_ups, say_if_limited, say_why_unseen
from ledd.client import Client
from ledd.client.client import read_status, toggle_together
from ledd.protocol.messages import DEFAULT_PRIORITY

if TYPE_CHECKING:
    from ledd.protocol.status import TargetStatus


def _is_step(text: str | None) -> bool:
    return str(text).startswith(("+", "-"))


def _stepped(target: "TargetStatus", step: float) -> tuple[float, bool]:
    """Return a light's brightness after a step, and whether that is a share of its strip's."""
    share = target["light"].get("share")
    level = target["light"]["brightness"] if share is None else share
    return min(1, max(0, round(level + step, 6))), share is not None


@click.command()
@click.argument("color", nargs=-1, shell_complete=color_names)
@click.option("--effect", metavar="NAME", shell_complete=effect_names, help="This effect, in COLOR if given.")
@targets_option
@all_option
@click.option("--brightness", "-b", metavar="LEVEL", help="Such as 40%, or a step such as +10%.")
@click.option("--off-after", type=Duration(), help="Turn off again after this time, such as 30m.")
@fade_option
@socket_option
def on(
    color: tuple[str, ...],
    effect: str | None,
    targets: tuple[str, ...],
    everything: bool,
    brightness: str | None,
    socket: str | None,
    **fields: Any,
) -> None:
    """Turn on in the last colour or effect, or in the one named. Without a target, every strip."""
    level, look = None if brightness is None else parse_share(brightness), " ".join(color)
    with (
        Client(socket) as client,
        naming_mix_ups(client, look, "color"),
        naming_mix_ups(client, effect or "", "effect"),
    ):
        status = read_status(client) if look or _is_step(brightness) else None
        known = status["targets"] if status and _is_step(brightness) else None
        if not (status and look.lower() in status["effects"]):
            fields |= {"color": look or None, "effect": effect}
        elif effect is None:
            fields["effect"] = look
        else:
            raise click.UsageError(f"{look} is an effect too. Name one effect.")

        def turn_on(name: str) -> None:
            wanted = level
            if known and level is not None:
                wanted, as_share = _stepped(known[name], level)
                strip_is_lit = any(known[strip]["brightness"] for strip in known[name]["strips"])
                if as_share and wanted and strip_is_lit:
                    client.brightness(wanted, name, fade=fields["fade"])
                    wanted = None
                elif as_share and wanted:  # the strip is at 0, so any share of it would stay dark
                    wanted = max(0, level)
            client.light(name, on=True, brightness=wanted, **fields)
            say_why_unseen(client, name, DEFAULT_PRIORITY)

        for_each(client, targets, everything or not targets, turn_on)


@click.command()
@targets_option
@all_option
@click.option("--force", is_flag=True, help="Also hide the streams and notifications that are running.")
@layer_options
@socket_option
def off(targets: tuple[str, ...], everything: bool, force: bool, socket: str | None, **layer: Any) -> None:
    """Show black. Without a target, on every strip."""
    if force and (layer["priority"] != DEFAULT_PRIORITY or layer["timeout"]):
        raise click.UsageError("--force turns the light itself off, so it takes no --priority or --timeout.")
    with Client(socket) as client:

        def turn_off(name: str) -> None:
            if force:
                client.light(name, on=False, force=True, fade=layer["fade"])
            else:
                client.off(name, source="ledd off", **layer)
                say_why_unseen(client, name, layer["priority"], turning_off=True)

        for_each(client, targets, everything or not targets, turn_off)


@click.command()
@targets_option
@all_option
@fade_option
@socket_option
def toggle(targets: tuple[str, ...], everything: bool, fade: float | None, socket: str | None) -> None:
    """Turn off if anything is lit, and otherwise back on. Without a target, every strip."""
    with Client(socket) as client:
        toggle_together(client, named_targets(client, targets, everything or not targets), fade)


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("value", required=False)
@targets_option
@all_option
@fade_option
@socket_option
def brightness(
    value: str | None, targets: tuple[str, ...], everything: bool, fade: float | None, socket: str | None
) -> None:
    """Dim to 40%, or by +10% or -10%. Without a target, every strip. Without a value, print it."""
    share = 0 if value is None else parse_share(value)
    with Client(socket) as client:
        known = read_status(client)["targets"]

        def show(name: str) -> None:
            own, real = known[name]["brightness"], known[name]["light"]["brightness"]
            is_share = name not in known[name]["strips"] and abs(own - real) > 0.005
            text = f"{own:.0%} of its strip's, which makes {real:.0%}" if is_share else f"{real:.0%}"
            click.echo(text if len(targets or known) == 1 else f"{name}: {text}")

        def dim(name: str) -> None:
            level, as_share = _stepped(known[name], share) if _is_step(value) else (share, True)
            if as_share:
                client.brightness(level, name, fade=fade)
            else:
                client.light(name, brightness=level, fade=fade)

        if value is None:
            say_if_limited(client, for_each(client, targets or tuple(known), False, show))
            return
        dimmed = for_each(client, targets, everything or not targets, dim)
        if not fade:  # a fade has hardly begun, so the limit says nothing of its end
            say_if_limited(client, dimmed)
        for name, zone in read_status(client)["targets"].items():
            if name not in dimmed and zone["brightness"] < 1 and set(zone["strips"]) & set(dimmed):
                click.echo(f"The zone {name} stays dimmed to {zone['brightness']:.0%} of that.", err=True)
