"""Draw the measured times inside their windows, as text and as SVG."""

import textwrap
from collections.abc import Iterator
from html import escape
from itertools import groupby, islice

from ledd.capture.judge import Judgement
from ledd.capture.rate import hz_text
from ledd.capture.times import Measured

COLUMNS = 80
_HEADLINES = {"in_spec": "In spec", "out_of_spec": "Out of spec", "too_coarse": "Too coarse to tell"}
_WORDS = {"in_spec": "inside", "out_of_spec": "OUTSIDE", "too_coarse": "unsure"}
_COLORS = {"in_spec": "#1a7f37", "out_of_spec": "#cf222e", "too_coarse": "#9a6700"}


def _headline(result: Judgement) -> str:
    return f"{_HEADLINES[result.verdict]}: {result.chip.name}"


def _summary(result: Judgement) -> str:
    trace, cut = result.trace, f" and {result.cut_frames} cut" if result.cut_frames else ""
    return (
        f"{result.frames} whole frame{'s' * (result.frames != 1)}{cut} on channel {trace.channel}, "
        f"at {hz_text(trace.sample_hz)} ({trace.sample_ns:.3g} ns a sample)."
    )


def _figures(time: Measured) -> tuple[str, str, str]:
    """Return the window, the range of readings and their mean as text: in ns, or for the reset in us."""
    if time.name == "reset":
        return f"{time.window.low / 1000:g} us or more", f"{time.least_ns / 1000:.0f} us", ""
    least, most = f"{time.least_ns:.0f}", f"{time.most_ns:.0f}"
    return str(time.window), least if least == most else f"{least}-{most}", f"{time.mean_ns:.0f}"


def _places(time: Measured) -> list[float]:
    """Place the window's edges, the bounds of the true times, and the mark on a scale from 0 to 1."""
    (early, late), window, mark = time.bounds_ns, time.window, time.mean_ns
    if time.name == "reset":  # Only the shortest matters.
        mark, late = time.least_ns, time.least_ns + time.sample_ns
    # A window that is open, or nearly so, runs off the scale.
    far = window.high if window.high < 4 * window.low + late else max(2 * window.low, 1.2 * late)
    start, end = min(window.low, early), max(far, late)
    pad = 0.12 * (end - start)
    return [min(1, (ns - start + pad) / (end - start + 2 * pad)) for ns in (*window, early, late, mark)]


def _bar(time: Measured, width: int = 30) -> str:
    low, high, early, late, mark = (round(place * (width - 1)) for place in _places(time))
    # The two are told apart by the glyph alone, so the picture needs no colour.
    cells = [" ░─▓"[(low <= n <= high) + 2 * (early <= n <= late)] for n in range(width)]
    cells[mark] = "●"
    return "".join(cells)


def _pixel_runs(pixels: list[str], most: int = 12) -> str:
    runs = [(pixel, len(list(same))) for pixel, same in islice(groupby(pixels), most + 1)]
    shown = [pixel if count == 1 else f"{pixel}*{count}" for pixel, count in runs[:most]]
    return " ".join(shown) + (" ..." if len(runs) > most else "")


def text_lines(result: Judgement) -> Iterator[str]:
    yield from textwrap.wrap(_headline(result), COLUMNS)
    yield from textwrap.wrap(_summary(result), COLUMNS)
    yield f"\n{'ns':<7}{'window':<15}{'measured':<12}mean"
    for time in result.times:
        window, readings, mean = _figures(time)
        figures = f"{time.name:<6} {window:<14} {readings:<11} {mean:<5} "
        yield f"{figures}{_bar(time, max(10, COLUMNS - 9 - len(figures)))} {_WORDS[time.verdict]}"
    yield "\n░ window   ● mean, or shortest reset   ▓ ─ where the true times can lie"
    count = len(result.pixels)
    last = [f"Last frame, {count} LED{'s' * (count != 1)}: {_pixel_runs(result.pixels)}"] if count else []
    for paragraph in last + result.notes:
        yield "\n" + textwrap.fill(paragraph, COLUMNS, break_on_hyphens=False)


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(words)}</text>'


def _svg_row(time: Measured, y: int) -> list[str]:
    low, high, early, late, mark = (round(275 + 355 * place, 1) for place in _places(time))
    color, (window, readings, mean) = _COLORS[time.verdict], _figures(time)
    return [
        _text(20, y + 5, time.name, 'font-weight="bold"'),
        _text(80, y + 5, f"{readings} ns, mean {mean}" if mean else f"shortest {readings}", 'font-size="13"'),
        f'<path d="M275 {y}H630" stroke="#d1d9e0"/>',
        f'<rect x="{low}" y="{y - 11}" width="{high - low:.1f}" height="22" fill="#bfe6c8"/>',
        f'<path d="M{early} {y - 6}v12m0 -6H{late}m0 -6v12" fill="none" stroke="{color}" stroke-width="2"/>',
        f'<circle cx="{mark}" cy="{y}" r="4.5" fill="{color}"/>',
        _text((low + high) / 2, y + 25, window, 'text-anchor="middle" font-size="11" fill="#59636e"'),
        _text(645, y + 5, _WORDS[time.verdict], f'fill="{color}"'),
    ]


def svg(result: Judgement) -> str:
    title, y = _headline(result), 30
    parts = [_text(20, y, title, f'font-size="17" font-weight="bold" fill="{_COLORS[result.verdict]}"')]
    for line in textwrap.wrap(_summary(result), 90):
        parts.append(_text(20, y := y + 22, line))
    for time in result.times:
        parts += _svg_row(time, y + 36)
        y += 48
    legend = (
        "Band: the datasheet's window. Dot: the mean, or shortest reset. Bar: where the true times can lie."
    )
    y += 20
    for paragraph in (legend, *result.notes):
        y += 6
        for line in textwrap.wrap(paragraph, 105, break_on_hyphens=False):
            parts.append(_text(20, y := y + 16, line, 'font-size="12"'))
    size = f'width="720" height="{y + 18}"'
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {y + 18}" {size} '
        'font-family="sans-serif" font-size="14" fill="#1f2328" role="img">\n'
        f'<title>{escape(title)}</title>\n<rect {size} fill="#fff"/>\n' + "\n".join(parts) + "\n</svg>\n"
    )
