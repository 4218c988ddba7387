"""Find a strip's `screen_white` from what a person says of its light beside a screen's. No I/O."""

from collections.abc import Callable, Sequence

from ledd.setup.person import Person

SAME = "same"
MOST_ANSWERS = 12
# Each tint's channel, and the way in which that must go. Red and blue move a white at right angles.
_CORRECTIONS = {"bluer": (2, -1), "yellower": (2, 1), "greener": (0, 1), "pinker": (0, -1)}
_FIRST_STEPS = {2: 0.5, 0: 0.25}
"""In doublings of the channel's level."""
INSTRUCTIONS = """\
Dim the room. Let the lit LEDs shine on white paper from a hand's width away, and hold a white screen
beside it, with night mode off and about as bright. Judge blue against yellow first."""


def _scaled(levels: Sequence[float]) -> list[float]:
    return [max(0.01, round(level / max(levels), 3)) for level in levels]


def find_screen_white(
    person: Person, show: Callable[[list[float]], object], start: Sequence[float]
) -> list[float] | None:
    """Return the levels that look like a screen's white, or None if the first answer is "I don't know".

    A channel's step is halved whenever its correction changes direction.
    """
    levels, steps, last_ways = list(start), dict(_FIRST_STEPS), dict[int, int]()
    for asked in range(MOST_ANSWERS):
        show(_scaled(levels))
        tint = person.choose(
            f"{asked + 1}. How does the paper look beside the screen?", [*_CORRECTIONS, SAME]
        )
        if tint is None and not asked:
            return None
        if tint is None or tint == SAME:
            break
        channel, way = _CORRECTIONS[tint]
        if last_ways.get(channel) == -way:
            steps[channel] /= 2
        levels[channel] *= 2 ** (way * steps[channel])
        last_ways[channel] = way
    show(_scaled(levels))
    return _scaled(levels)
