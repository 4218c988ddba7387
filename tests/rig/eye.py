"""Someone who answers the questions of `ledd setup` and `ledd identify` from what the LEDs show."""

NAMES = ("red", "green", "blue", "white")


def color_names(levels):
    """`levels` has each LED's red, green, blue and perhaps white."""
    return ["+".join(n for n, level in zip(NAMES, led, strict=False) if level) or "dark" for led in levels]


def panel(width, height, corner, by, serpentine):
    """Return the column and the row of each LED along the wire."""
    lines, length = (height, width) if by == "rows" else (width, height)
    places = []
    for line in range(lines):
        for step in reversed(range(length)) if serpentine and line % 2 else range(length):
            x, y = (step, line) if by == "rows" else (line, step)
            places.append(
                (width - 1 - x if "right" in corner else x, height - 1 - y if "bottom" in corner else y)
            )
    return places


def look(question, levels, places=None):
    """Return the answer, or None for a question that is not about what can be seen."""
    leds = color_names(levels)
    lit = {(places[at] if places else at): led for at, led in enumerate(leds) if led != "dark"}
    if "all one colour" in question:
        return {0: "dark", 1: "yes"}.get(len(set(lit.values())), "no")
    if "What colour" in question:
        return leds[0 if "first" in question else -1]
    if "Which corner" in question:
        ((x, y),) = lit
        return f"{'bottom' if y else 'top'} {'right' if x else 'left'}"
    if "one row" in question:
        return "row" if len({y for _, y in lit}) == 1 else "column"
    if "wide" in question:
        return str(1 + max(x for x, _ in places))
    return {True: "yes", False: "no", None: None}[_is_so(question, leds, lit, places)]


def _is_so(question, leds, lit, places):
    if "first LEDs show" in question:
        named = [name for name in NAMES if name in question]
        return leds[: len(named)] == named
    if "very last LED" in question:
        return leds[-1] == "red" and set(leds[1:-1]) <= {"dark"}
    if "form a matrix" in question:
        return bool(places)
    if "next to each other" in question:
        (x, y), (other_x, other_y) = lit
        return abs(x - other_x) + abs(y - other_y) == 1
    if "top row" in question:
        return lit == {(x, y): "green" if y else "red" for x, y in places if not (x and y)}
    return None


def tint(off_white):
    """Name the tint of a light that is this far from white in u' and v'."""
    pink, yellow = off_white
    if max(abs(pink), abs(yellow)) < 0.003:
        return "same"
    if abs(yellow) > abs(pink):
        return "yellower" if yellow > 0 else "bluer"
    return "pinker" if pink > 0 else "greener"
