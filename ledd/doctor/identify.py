"""Find a chain's colour order and length from what a person sees. No I/O.

The patterns are bytes in wire order, as long as one write allows, so the config plays no part.
"""

from collections.abc import Callable

from ledd.base.errors import LeddError

Show = Callable[[bytes], object]
Ask = Callable[[str, list[str]], str]

# Dim, and one channel an LED, because the whole chain is lit and its supply is unknown.
LEVEL = 16
COLORS = {"red": "r", "green": "g", "blue": "b", "white": "w"}
_AGAIN = "Run `ledd identify` again. If the colours are unsteady, run `ledd doctor`."


def interview(most_channels: int, show: Show, ask: Ask) -> tuple[str, int]:
    def light(channels: int, place_of: Callable[[int], int | None]) -> None:
        levels = bytearray(most_channels)
        for led in range(most_channels // channels):
            if (place := place_of(led)) is not None:
                levels[led * channels + place] = LEVEL
        show(bytes(levels))

    # Every third byte is one colour on RGB chips, and wanders through the colours on RGBW ones.
    light(3, lambda led: 0 if led < 12 else None)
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
        light(channels, lambda led: len(order) if led < 12 else None)  # noqa: B023 (called at once)
        unseen.remove(color := ask("What colour is the first LED?", list(unseen)))
        order += COLORS[color]
    order += COLORS[unseen[0]]

    # Each LED shows one base-3 digit of its own number, so the last LED spells out the length.
    most, last, weight = most_channels // channels, 0, 1
    places = [order.index(letter) for letter in "rgb"]
    while weight < most:
        light(channels, lambda led: places[led // weight % 3])  # noqa: B023 (called at once)
        color = ask("What colour is the very last LED, at the far end?", ["red", "green", "blue", "dark"])
        if color == "dark":
            raise LeddError(
                "too_long",
                f'order = "{order}", but the data does not reach the far end. One write reaches {most} LEDs: '
                "for more, set a larger count and have `sudo ledd doctor --fix` raise bufsiz. If fewer are "
                "lit, the first dark LED or the joint before it is broken.",
            )
        last += weight * "rgb".index(COLORS[color])
        weight *= 3

    light(channels, lambda led: {0: places[1], last: places[0]}.get(led))
    if ask("Is the very last LED red, with none lit between it and the first?", ["yes", "no"]) == "no":
        raise LeddError("unsure", f"the answers do not add up. {_AGAIN}")
    return order, last + 1
