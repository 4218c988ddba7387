"""The commands that set a Pi and its strip up."""

import os
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, cast

import click

from ledd.base.errors import LeddError
from ledd.cli.completion import chip_names
from ledd.cli.options import (
    DEFAULT_CONFIG,
    config_option,
    json_option,
    print_json,
    running_config,
    socket_option,
    target_option,
)

if TYPE_CHECKING:
    from ledd.doctor.findings import Finding
    from ledd.doctor.repair import Repair
    from ledd.doctor.wled_system import WledRepair
    from ledd.protocol.status import Status


def config_under(root: Path, config: Path) -> Path:
    """With `--root`, the default config is that tree's."""
    return root / config.relative_to("/") if config == DEFAULT_CONFIG else config


@click.command()
@config_option
@click.option(
    "--chip",
    shell_complete=chip_names,
    default="ws2812b",
    show_default=True,
    help="A name from `ledd chips`.",
)
@click.option("--count", type=int, default=60, show_default=True, help="The number of LEDs.")
@click.option("--device", default="/dev/spidev0.0", show_default=True, help="The SPI bus, or sim.")
def init(config: Path, chip: str, count: int, device: str) -> None:
    """Write a starter config, or print it with `--config -`. It never overwrites a file."""
    from ledd.config.starter import starter_config

    text = starter_config(chip, count, device)
    if str(config) == "-":
        click.echo(text, nl=False)
        return
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise LeddError("exists", f"{config} exists and is left alone. Name another with --config.") from None
    except OSError as error:
        fix = "Use sudo, or name another path with --config."
        raise LeddError("bad_path", f"cannot write {config}: {error.strerror}. {fix}") from None
    click.echo(f"Wrote {config}. `ledd setup` fits it to your strip.")


@click.command()
@config_option
@click.option("--fix", is_flag=True, help="Offer to change the boot files, and what [wled] needs.")
@click.option("--yes", "-y", is_flag=True, help="With --fix, do not ask.")
@click.option("--root", type=click.Path(path_type=Path), default=Path("/"), hidden=True)
@json_option
@socket_option
def doctor(config: Path, fix: bool, yes: bool, root: Path, as_json: bool, socket: str | None) -> None:
    """Check how this Pi is set up, and time its SPI clock. It exits 1 if a check fails."""
    from ledd.doctor.examine import examine
    from ledd.host.machine import Machine

    config = running_config(config_under(root, config), socket)
    findings, repair = examine(Machine(root), config, socket)
    if as_json:
        print_json([finding.report() for finding in findings])
    else:
        _print_findings(findings)
    if fix:
        _repair(repair, yes, to_stderr=as_json)
        if repair.wled:
            _repair_wled(repair.wled, config, yes, to_stderr=as_json)
    elif repair.edits and not as_json:
        click.echo("`sudo ledd doctor --fix` makes the changes to the boot files, after showing them.")
    sys.exit(not all(finding.ok for finding in findings))


def _print_findings(findings: "list[Finding]") -> None:
    for finding in findings:
        mark = click.style("ok  ", fg="green") if finding.ok else click.style("FAIL", fg="red", bold=True)
        lines = finding.detail.splitlines() + ([f"-> {finding.fix}"] if finding.fix else [])
        click.echo(f"{mark} {finding.check:<13} " + f"\n{'':19}".join(lines))
    failed = sum(not finding.ok for finding in findings)
    click.echo(
        f"\n{failed} of {len(findings)} checks failed." if failed else "\nNo fault that software can see."
    )


def _repair(repair: "Repair", yes: bool, to_stderr: bool) -> None:
    for refusal in repair.refusals:
        click.echo(refusal, err=to_stderr)
    if not repair.edits:
        if not repair.refusals:
            click.echo("The boot files need no change that ledd can make.", err=to_stderr)
        return
    for edit in repair.edits:
        click.echo(f"\n{edit.diff()}", err=to_stderr)
    if yes or click.confirm("\nMake these changes?", err=to_stderr):
        repair.mark_unpinned()
        for edit in repair.edits:
            click.echo(f"Changed {edit.path}; the old one is {edit.apply()}.", err=to_stderr)
        click.echo("Reboot for them to take effect.", err=to_stderr)


def _repair_wled(repair: "WledRepair", config: Path, yes: bool, to_stderr: bool) -> None:
    click.echo(f"\n{repair.describe()}", err=to_stderr)
    if yes or click.confirm("\nMake these changes?", err=to_stderr):
        os.umask(0o022)  # Avahi's user must be able to read the file
        click.echo("\n".join(repair.apply(config)), err=to_stderr)


@click.command()
@target_option
@socket_option
def identify(target: str | None, socket: str | None) -> None:
    """Find a strip's colour order and length, by asking what you see."""
    from ledd.client.connection import Connection
    from ledd.doctor.identify import applies_to, interview, likely_chip
    from ledd.protocol.messages import pick_target
    from ledd.setup.daemon import pattern_shower

    def ask(question: str, answers: list[str]) -> str:
        while True:
            typed = click.prompt(f"{question} ({', '.join(answers)})").strip().lower()
            if len(meant := [answer for answer in answers if answer.startswith(typed)]) == 1:
                return meant[0]

    with closing(Connection(socket)) as daemon:
        strips = cast("Status", daemon.request({"op": "status"}))["strips"]
        name = pick_target(target, strips, strips)
        strip = strips[name]
        if not applies_to(strip):
            raise LeddError(
                "not_applicable",
                f"identify does not apply to {name}: it knows only plain 8-bit RGB and RGBW chains.",
            )
        click.echo(f"Watch the strip {name}. It will glow dimly. The first letter of an answer is enough.")
        order, count = interview(strip["plan"]["max_channels"], pattern_shower(daemon, name), ask)
    count -= strip["skip"]
    chip = likely_chip(strip["chip"], order)
    click.echo(f"\nThe strip is {'RGBW' if 'w' in order else 'RGB'}.", nl=False)
    if chip != strip["chip"]:
        click.echo(f" Its chip is most likely {chip}, unless its label names another.", nl=False)
    if (chip, order, count) == (strip["chip"], strip["order"], strip["count"]):
        click.echo(" The config already says:\n")
    else:
        click.echo(f" Set this for {name} in the config, then run `ledd reload`:\n")
    if chip != strip["chip"]:
        click.echo(f'chip = "{chip}"')
    click.echo(f'order = "{order}"\ncount = {count}')
