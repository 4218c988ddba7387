"""The commands that report on chips and config files, without a daemon or a bus."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ledd.base.errors import ConfigError, LeddError, quote, suggest
from ledd.cli.completion import chip_names
from ledd.cli.options import (
    chosen_config,
    config_argument,
    config_option,
    json_option,
    print_json,
    running_config,
    socket_option,
)

if TYPE_CHECKING:
    from ledd.wire.chips import Chip

own_chips_option = click.option(
    "--config", "-c", type=click.Path(path_type=Path), help="Also take the [chips.*] of this config file."
)


def _known_chips(config: Path | None) -> Mapping[str, "Chip"]:
    from ledd.wire.chips import builtin_chips

    if config is None:
        return builtin_chips()
    from ledd.config.setup import build_chips
    from ledd.config.text import read_tables

    return build_chips(config, read_tables(config)[0])


def find_chip(name: str, config: Path | None = None) -> "Chip":
    from ledd.wire.chip_names import unknown_chip

    known = _known_chips(config)
    if name.lower() not in known:
        raise LeddError("unknown_chip", unknown_chip(name, known))
    return known[name.lower()]


def _print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich.console import Console
    from rich.table import Table

    table = Table(*header, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(str, row))
    # Wide enough never to shorten a name or a figure.
    Console(markup=False, emoji=False, highlight=False, width=240).print(table, crop=False)


def _jsonable(value: Any) -> Any:
    if not isinstance(value, tuple):
        return value
    return [None if math.isinf(edge) else edge for edge in value]


@click.command()
@config_argument
@config_option
@json_option
@socket_option
def check(file: Path | None, config: Path, as_json: bool, socket: str | None) -> None:
    """Check a config file against this host, without touching a bus."""
    from ledd.cli.describe import CheckReport, check_lines
    from ledd.config.load import load_setup
    from ledd.daemon import preflight
    from ledd.host.machine import Machine

    machine, config = Machine(), running_config(chosen_config(file, config), socket)
    setup = load_setup(config, machine)
    refusals, notes = preflight.check(setup, machine)
    if refusals:
        raise ConfigError(config, refusals)
    report: CheckReport = {
        "config": str(config),
        "board": setup.board.name,
        "strips": {name: strip.report() for name, strip in setup.strips.items()},
        "zones": {name: zone.report() for name, zone in setup.zones.items()},
        "supplies": {name: supply.report() for name, supply in setup.supplies.items()},
        "inputs": [each.report() for each in setup.inputs],
        "notes": [*setup.notes, *notes],
    }
    if as_json:
        print_json(report)
    else:
        click.echo("\n".join(check_lines(report)))


@click.command()
@own_chips_option
@json_option
def chips(config: Path | None, as_json: bool) -> None:
    """List the chips and their datasheet figures."""
    known = _known_chips(config).values()
    if as_json:
        print_json([{key: _jsonable(value) for key, value in vars(chip).items()} for chip in known])
        return
    _print_table(("chip", "order", "bits", "T0H", "T1H", "reset", "mA", "dark"), map(_chip_row, known))
    click.echo("\nTimes are in ns and the reset in us. mA is one channel's current, at full level.")
    click.echo("`ledd timing CHIP` gives all of a chip's windows, their source and the plan.")


def _chip_row(chip: "Chip") -> Sequence[object]:
    times = ("clocked", "") if chip.clock_hz else (chip.t0h_ns, chip.t1h_ns)
    figures = (f"{figure:g}" for figure in (chip.reset_us, chip.channel_ma, chip.idle_ma))
    return chip.name, chip.order, chip.bits, *times, *figures


@click.command()
@click.argument("chip", shell_complete=chip_names)
@click.option("--board", default="auto", show_default=True, help="zero, pi1 to pi5, or generic.")
@click.option(
    "--optimize", type=click.Choice(["margin", "speed"], False), default="margin", show_default=True
)
@click.option("--svg", type=click.Path(path_type=Path), help="Also draw it into this SVG file.")
@own_chips_option
@json_option
def timing(
    chip: str, board: str, optimize: str, svg: Path | None, config: Path | None, as_json: bool
) -> None:
    """Show a chip's plan against the windows of its datasheet."""
    from ledd.cli.describe import plan_text
    from ledd.host.machine import Machine
    from ledd.wire import waveform
    from ledd.wire.boards import BOARDS
    from ledd.wire.solver import solve

    part = find_chip(chip, config)
    host = Machine().board() if board.lower() == "auto" else BOARDS.get(board.lower())
    if host is None:
        raise LeddError("unknown_board", f"unknown board {quote(board)}. {suggest(board, BOARDS)}")
    plan = solve(part, host.parents_hz, optimize)
    title = f"{part.name}, {host.title}: {plan_text(plan.report())}"
    if svg:
        try:
            svg.write_text(waveform.svg(plan, title), encoding="utf-8")
        except OSError as error:
            raise LeddError(
                "bad_path", f"cannot write {svg}: {error.strerror}. Choose another path."
            ) from None

    across = list(zip(*map(plan.times, plan.clocks_hz), strict=True))
    rows = [(ts[0].name, ts[0].window, [t.ns for t in ts], min(t.margin_ns for t in ts)) for ts in across]
    if as_json:
        times = {n: {"window_ns": _jsonable(w), "ns": ns, "margin_ns": m} for n, w, ns, m in rows}
        print_json({"chip": part.name, "board": host.name, **plan.report(), "times": times})
        return
    click.echo(f"{title}\nSource: {part.source}. {part.note}".rstrip())
    if part.warning:
        click.echo(f"Note: {part.warning}")
    if not host.parents_hz and not part.clock_hz:
        click.echo(
            "The clock is assumed to be exactly as requested. For a Pi's, add --board pi4 or the like."
        )
    click.echo()
    if part.clock_hz:
        click.echo("\n".join(waveform.text_lines(plan)))
        return
    clocks = [f"{hz / 1e6:g} MHz parent" for hz in host.parents_hz] or ["time"]
    _print_table(
        ("ns", "window", *clocks, "margin"),
        ((n, w, *(f"{t:.0f}" for t in ns), f"{m:.0f}") for n, w, ns, m in rows),
    )
    click.echo("\n" + "\n".join(waveform.text_lines(plan)))
