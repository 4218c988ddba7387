"""Draw a plan's two bit shapes against the datasheet's windows, as text and as SVG."""

from collections.abc import Iterator
from dataclasses import dataclass
from html import escape

from ledd.wire.plan import Plan, Time

CLOCKED = "This chip has a clock line, so there are no pulse windows to meet."


@dataclass(frozen=True)
class Shape:
    bit: int
    pattern: str
    high: Time
    low: Time

    @property
    def edges(self) -> list[tuple[Time, float, float, float]]:
        """For the fall and for the next rise: the time that it ends, where it is, and where it may be."""
        return [
            (time, start + time.ns, start + time.window.low, start + time.window.high)
            for time, start in ((self.high, 0.0), (self.low, self.high.ns))
        ]


def _shapes(plan: Plan) -> tuple[list[Shape], float]:
    """Return the shapes at the clock with the least margin, and the time that the drawing spans."""
    t0h, t0l, t1h, t1l, *_ = next(t for t in map(plan.times, plan.clocks_hz) if plan.tightest in t)
    return [Shape(0, plan.zero, t0h, t0l), Shape(1, plan.one, t1h, t1l)], 1.25 * (t0h.ns + t0l.ns)


def text_lines(plan: Plan, width: int = 60) -> Iterator[str]:
    if plan.chip.clock_hz:
        yield CLOCKED
        return
    shapes, span_ns = _shapes(plan)

    def column(ns: float) -> int:
        return round(min(ns, span_ns) / span_ns * width)

    for shape in shapes:
        fall, rise = (column(at) for _, at, _, _ in shape.edges)
        yield f"bit {shape.bit}   ┌{'─' * (fall - 1)}┐{' ' * (rise - fall - 1)}┌{'─' * (width - rise)}"
        yield f"{shape.pattern:<6} ─┘{' ' * (fall - 1)}└{'─' * (rise - fall - 1)}┘"
        for time, at, earliest, latest in shape.edges:
            band = [" "] * column(earliest) + ["░"] * (column(latest) - column(earliest) + 1)
            band += [" "] * (width + 1 - len(band))
            band[column(at)] = "▲"
            yield f"  {time.name}   {''.join(band).rstrip()}"
        yield ""
    yield "░ where the datasheet allows the edge   ▲ where the plan puts it"


def svg(plan: Plan, title: str) -> str:
    shapes, span_ns = ([], 1.0) if plan.chip.clock_hz else _shapes(plan)

    def x(ns: float) -> float:
        return round(80 + 620 * min(ns, span_ns) / span_ns, 1)

    parts = [f'<text x="20" y="28" font-weight="bold">{escape(title)}</text>']
    if not shapes:
        parts.append(f'<text x="20" y="62">{CLOCKED}</text>')
    for row, shape in enumerate(shapes):
        top, bottom = 62 + 125 * row, 117 + 125 * row
        for time, at, earliest, latest in shape.edges:
            fill = "#bfe6c8" if time.margin_ns > 0 else "#f6c1bd"
            parts += [
                f'<rect x="{x(earliest)}" y="{top - 10}" width="{x(latest) - x(earliest):.1f}" height="75" '
                f'fill="{fill}" fill-opacity="0.8"/>',
                f'<text x="{x(at)}" y="{bottom + 28}" text-anchor="middle">'
                f"{time.name} {time.ns:.0f} ns</text>",
                f'<text x="{x(at)}" y="{bottom + 44}" text-anchor="middle" fill="#59636e" font-size="12">'
                f"allowed {time.window}</text>",
            ]
        fall, rise = (x(at) for _, at, _, _ in shape.edges)
        parts += [
            f'<path d="M68 {bottom}H{x(0)}V{top}H{fall}V{bottom}H{rise}V{top}H{x(span_ns)}" fill="none" '
            'stroke="#0b4f9e" stroke-width="2.5"/>',
            f'<text x="20" y="{top + 22}" font-weight="bold">bit {shape.bit}</text>',
            f'<text x="20" y="{top + 40}" fill="#59636e">{shape.pattern}</text>',
        ]
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 304" width="720" height="304" '
        'font-family="sans-serif" font-size="14" fill="#1f2328" role="img">\n'
        f'<title>{escape(title)}</title>\n<rect width="720" height="304" fill="#fff"/>\n'
        + "\n".join(parts)
        + "\n</svg>\n"
    )
