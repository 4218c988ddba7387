"""Find a chain's colour order and length from what a person sees. No I/O.

The patterns are bytes in wire order, as long as one write allows, so the config plays no part.
"""

from collections.abc import Callable

from ledd.base.errors import LeddError
from ledd.protocol.status import StripFacts
from ledd.wire.chips import builtin_chips

Show = Callable[[bytes], object]
"""Shows levels, and returns whether a current limit has dimmed them."""
Ask = Callable[[str, list[str]], str]

# Dim, and one channel an LED, because the whole chain is lit and its supply is unknown.
LEVEL = 16
LEAST_VISIBLE_LEVEL = 4
COLORS = {"red": "r", "green": "g", "blue": "b", "white": "w"}


def applies_to(strip: StripFacts) -> bool:
    plain = not strip["sections"][1:] and strip["bits"] == 8
    return plain and sorted(strip["order"]) in map(sorted, ("rgb", "rgbw"))


def likely_chip(configured: str, order: str) -> str:
    """Return the chip that a strip with this order most likely has.

    It differs from the configured chip only if one has a white LED and the other has none. The configured
    chip's timing may then not suit the strip.
    """
    chips = builtin_chips()
    chip = chips.get(configured)
    if not chip or chip.clock_hz or chip.bits != 8 or ("w" in chip.order) == ("w" in order):
        return configured
    if "w" not in order:
        return "sk6812" if configured.startswith("sk6812") else "ws2812b"
    return {"rgbw": "ws2814", "wrgb": "ws2814a"}.get(order, "sk6812-rgbw")


def _pattern(most_channels: int, channels: int, places: dict[int, int], level: int = LEVEL) -> bytes:
    """`places` gives the channel to light for some LEDs."""
    levels = bytearray(most_channels)
    for led, place in places.items():
        if led < most_channels // channels:
            levels[led * channels + place] = level
    return bytes(levels)


def interview(most_channels: int, show: Show, ask: Ask) -> tuple[str, int]:
    order = find_order(most_channels, show, ask)
    return order, find_count(order, most_channels, show, ask)


def find_order(most_channels: int, show: Show, ask: Ask) -> str:
    # Every third byte is one colour on RGB chips, and wanders through the colours on RGBW ones.
    show(_pattern(most_channels, 3, dict.fromkeys(range(12), 0)))
    seen = ask("Are the lit LEDs all one colour?", ["yes", "no", "dark"])
    if seen == "dark":
        raise LeddError(
            "nothing_lit",
            "the strip gets no data. Check that the data wire goes from the pin that `ledd check` names to "
            "the strip's input end, that the grounds are joined, and that the strip has power.",
        )
    channels = 3 if seen == "yes" else 4

    unseen, order = list(COLORS)[:channels], ""
    while len(unseen) > 1:
        show(_pattern(most_channels, channels, dict.fromkeys(range(12), len(order))))
        unseen.remove(color := ask("What colour is the first LED?", list(unseen)))
        order += COLORS[color]
    return order + COLORS[unseen[0]]


def find_count(order: str, most_channels: int, show: Show, ask: Ask, guess: int | None = None) -> int:
    """Search one stretch of the chain after another, each short enough to show within the current limit."""
    channels, places = len(order), [order.index(letter) for letter in "rgb"]
    most, start = most_channels // channels, 0

    def is_too_dim(leds: range) -> bool:
        return bool(show(_pattern(most_channels, channels, dict.fromkeys(leds, 0), LEAST_VISIBLE_LEVEL)))

    def last_among(leds: range) -> int | None:
        """Each LED shows one base-3 digit of its place in the stretch, so the last LED spells that out."""
        last, weight = leds.start, 1
        while weight < len(leds) or weight == 1:
            digits = {led: places[at // weight % 3] for at, led in enumerate(leds)}
            show(_pattern(most_channels, channels, digits))
            color = ask("What colour is the very last LED, at the far end?", ["red", "green", "blue", "dark"])
            if color == "dark":
                return None
            last += weight * "rgb".index(COLORS[color])
            weight *= 3
        return last

    size = 27
    while size < (1.5 * guess if guess else most):
        size *= 3
    while start < most:
        while is_too_dim(leds := range(start, min(most, start + size))) and size > 27:
            size //= 3
        if (last := last_among(leds)) is not None:
            break
        start, size = leds.stop, 3 * size
    else:
        raise LeddError(
            "too_long",
            f'order = "{order}", but the data does not reach the far end. One write reaches {most} LEDs: '
            "for more, give `ledd setup` a larger length, so that it raises bufsiz. If fewer are "
            "lit, the first dark LED or the joint before it is broken.",
        )
    show(_pattern(most_channels, channels, {0: places[1], last: places[0]}))
    if ask("Is the very last LED red, with none lit between it and the first?", ["yes", "no"]) == "no":
        raise LeddError(
            "unsure", "the answers do not add up. Try again. If the colours are unsteady, run `ledd doctor`."
        )
    return last + 1
