"""ledd's lights as the segments and the one row of pixels that a WLED device has. No I/O."""

from typing import NamedTuple

from ledd.config.address import Address
from ledd.config.inputs import PORTS, InputConfig, InputSetup
from ledd.config.setup import Setup
from ledd.picture.layout import Layout, Target

STREAM_PROTOCOLS = ("ddp", "wled")
RGB, WHITE, CCT, MANUAL_WHITE = 1, 2, 4, 8


class Segment(NamedTuple):
    name: str
    start: int
    length: int
    capabilities: int
    is_outermost: bool
    """Whether it lies inside no other. The device's own switch and brightness act on those."""
    is_selected: bool
    """Whether it is a part of the row of pixels, and so takes the commands that name no segment."""


def _shown(layout: Layout) -> list[str]:
    """Return the page's lights in the config's order. A zone that stands for a strip takes its place."""
    names = (layout.shown_as(name) or name for name in layout.names)
    return [name for name in dict.fromkeys(names) if not layout.targets[name].hidden]


def _outermost(layout: Layout) -> list[str]:
    shown = _shown(layout)
    return [name for name in shown if set(shown).isdisjoint(layout.around(name))]


def pixel_row(setup: Setup, layout: Layout) -> dict[str, int]:
    """Return the lights that streams draw on, one after the other, with the first pixel of each."""
    if setup.default_target:
        return {layout.shown_as(setup.default_target) or setup.default_target: 0}
    row, start = dict[str, int](), 0
    for name in _outermost(layout):
        if layout.leds[name] & ~layout.leds_of(row):
            row[name] = start
            start += layout.targets[name].count
    return row


def _start(target: Target, row: dict[str, int]) -> int:
    """Only a zone that is one run of a strip has a place in the row. Any other starts at 0."""
    (strip, run), *others = target.segments.items()
    if target.name not in row and strip in row and not others:
        return row[strip] + int(run.reach.start)
    return row.get(target.name, 0)


def _capabilities(target: Target) -> int:
    if target.letters & set("rgb"):
        return RGB | CCT | (WHITE if "w" in target.letters else 0)
    return WHITE | (CCT if "c" in target.letters else 0)


def segments_of(setup: Setup, layout: Layout) -> list[Segment]:
    row, outermost, shown = pixel_row(setup, layout), _outermost(layout), _shown(layout)
    selected = [name for name in row if name in shown] or outermost
    targets = (layout.targets[name] for name in shown)
    return [
        Segment(
            each.name,
            _start(each, row),
            each.count,
            _capabilities(each),
            each.name in outermost,
            each.name in selected,
        )
        for each in targets
    ]


def stream_inputs(setup: Setup) -> list[InputSetup]:
    """Return the inputs to which WLED's clients stream, for each protocol that the config has none of."""
    if not setup.wled:
        return []
    layout, own = Layout(setup), {each.config.protocol for each in setup.inputs}
    inputs = []
    for protocol in (each for each in STREAM_PROTOCOLS if each not in own):
        listen = Address(setup.wled.listen.host, PORTS[protocol])
        config = InputConfig.model_construct(protocol=protocol, listen=listen, allow=setup.wled.allow)
        inputs += [
            InputSetup(config, name, layout.targets[name].count, first)
            for name, first in pixel_row(setup, layout).items()
        ]
    return inputs
