"""The command that judges a logic analyser's capture."""

from pathlib import Path

import click

from ledd.base.errors import LeddError, quote
from ledd.cli.completion import chip_names
from ledd.cli.options import json_option, print_json
from ledd.cli.reports import find_chip, own_chips_option


@click.command()
@click.argument("capture", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--chip",
    shell_complete=chip_names,
    required=True,
    metavar="CHIP",
    help="The LED chip; `ledd chips` lists them.",
)
@click.option("--channel", metavar="N", help="A number from 0, or a name. By default the first with data.")
@click.option("--order", metavar="ORDER", help="The colour order, such as grbw, if it is not the chip's.")
@click.option("--sample-rate", metavar="RATE", help="Such as 24MHz, for a file that does not give its own.")
@click.option("--svg", type=click.Path(path_type=Path), help="Also draw it into this SVG file.")
@own_chips_option
@json_option
def verify(
    capture: Path,
    chip: str,
    channel: str | None,
    order: str | None,
    sample_rate: str | None,
    svg: Path | None,
    config: Path | None,
    as_json: bool,
) -> None:
    """Judge a logic analyser's capture against a chip's datasheet.

    CAPTURE is a sigrok session (.sr), a VCD or a CSV file. The exit status is 0 only if it is in spec.
    """
    from ledd.capture import chart
    from ledd.capture.judge import judge
    from ledd.capture.load import load
    from ledd.capture.rate import parse_hz
    from ledd.wire.words import check_order

    part = find_chip(chip, config)
    if part.clock_hz:
        raise LeddError(
            "not_applicable",
            f"verify does not apply to {part.name}, which is clocked. Use PulseView's SPI decoder.",
        )
    order = (order or part.order).strip().lower()
    if not check_order(order):
        wanted = "r, g and b once each, and w for a white LED, as in grb or grbw"
        raise LeddError("bad_order", f"--order must have {wanted}, not {quote(order)}.")
    sample_hz = parse_hz(sample_rate or "")
    if sample_rate is not None and sample_hz is None:
        raise LeddError("bad_rate", f"--sample-rate must be a rate such as 24MHz, not {quote(sample_rate)}.")
    try:
        result = judge(load(capture, channel, sample_hz), part, order)
    except LeddError as error:
        raise LeddError(error.code, f"{quote(str(capture))}: {error}") from None

    if svg:
        try:
            if svg.exists() and svg.samefile(capture):
                raise LeddError("bad_path", "--svg would overwrite the capture. Choose another path.")
            svg.write_text(chart.svg(result), encoding="utf-8")
        except OSError as error:
            raise LeddError(
                "bad_path", f"cannot write {svg}: {error.strerror}. Choose another path."
            ) from None
    if as_json:
        print_json(result.report())
    else:
        click.echo("\n".join(chart.text_lines(result)))
    if result.verdict != "in_spec":
        raise SystemExit(1)
