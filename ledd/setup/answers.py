"""Read answers as people type them. Each function raises ValueError with a sentence for them. No I/O."""

import re
from collections.abc import Mapping, Sequence

from ledd.base.errors import quote
from ledd.config.schema import MAX_LEDS
from ledd.doctor.identify import likely_chip
from ledd.values.numbers import NUMBER, parse_number
from ledd.wire.chip_names import bare, unknown_chip
from ledd.wire.chips import Chip

_BRANDS = {"neopixel": "ws2812b", "neopixels": "ws2812b", "dotstar": "apa102", "apa102c": "apa102"}
USUAL_PER_METRE = 60
USUAL_VOLTS = (5, 12, 24)


def parse_choice(text: str, answers: Sequence[str]) -> str:
    """Return the answer that the text spells, begins, or gives the initials of."""
    if text in answers:
        return text
    typed = bare(text)
    initials = {each: "".join(word[:1] for word in re.split("[ -]", each)) for each in answers}
    meant = [each for each in answers if bare(each) == typed] or [
        each for each in answers if bare(each).startswith(typed) or initials[each] == typed
    ]
    if not typed or len(meant) != 1:
        raise ValueError(f"Answer with one of: {', '.join(answers)}.")
    return meant[0]


def parse_label(text: str, chips: Mapping[str, Chip]) -> str:
    """Return the chip that a label such as "SK6812 RGBW 5V 144/m" names."""
    if text.strip().lower() in chips:
        return text.strip().lower()
    words = re.findall("[a-z0-9]+", text.lower()[:200])
    runs = {"".join(words[at : at + length]) for at in range(len(words)) for length in (1, 2, 3)}
    runs |= {re.sub("(rgb|grb)[a-z]*$", "", run) for run in runs}
    named = [name for name in chips if bare(name) in runs] or [_BRANDS[run] for run in runs & _BRANDS.keys()]
    white = any(re.search("(rgb|grb)[cnw]?w$", word) for word in words)
    if not named and not (white and not re.search("[a-z]{2}[0-9]{3}", " ".join(words))):
        message = unknown_chip(text.strip(), chips)
        raise ValueError(message[0].upper() + message[1:] if message.startswith("unknown") else message)
    chip = max(named, key=len, default="ws2812b")
    return likely_chip(chip, "grbw") if white else chip


def parse_size(text: str) -> tuple[int, int] | None:
    """Return the width and the height in "32x8" or "16 by 16 matrix"; None for any other text."""
    side = "([1-9][0-9]{0,5})"
    pattern = rf"\s*{side} ?(?:[x*\N{{MULTIPLICATION SIGN}}]|by) ?{side} *(?:matrix|panel|leds|pixels)?\s*"
    return (int(size[1]), int(size[2])) if (size := re.fullmatch(pattern, text.lower())) else None


def parse_length(text: str) -> int:
    """Return the number of LEDs in "144", "16x16", "5 m" or "2m 144/m"."""
    text = text.lower()[:200]
    density = re.search(r"([0-9]+) ?(?:leds?|pixels?)? ?(?:/|per|a) ?m\w*", text)
    rest = text.replace(density[0], " ") if density else text
    if size := parse_size(text):
        count = float(size[0] * size[1])
    elif leds := re.search(r"(?<![0-9,.-])([0-9]+) ?(?:leds?|pixels?)\b", rest):
        count = float(leds[1])
    elif length := re.search(rf"({NUMBER}) ?(cm|m|metres?|meters?|ft|feet)\b", rest):
        metres = parse_number(length[1]) * {"c": 0.01, "m": 1, "f": 0.3048}[length[2][0]]
        count = metres * (int(density[1]) if density else USUAL_PER_METRE)
    elif plain := re.fullmatch(r"\s*(?:about|~)?\s*([0-9]+(?:[,.][0-9]{3})?)\s*(?:leds?|pixels?)?\s*", text):
        count = float(re.sub("[,.]", "", plain[1]))
    else:
        raise ValueError("Give a number of LEDs such as 144, a length such as 5 m, or a size such as 16x16.")
    if not 1 <= round(count) <= MAX_LEDS:
        raise ValueError(f"A strip has from 1 to {MAX_LEDS:,} LEDs.")
    return round(count)


def parse_supply(text: str) -> float:
    """Return the current in mA from "3 A", "5V 3000mA" or "5 V 15 W"."""
    text = re.sub(r",(?=[0-9]{3} ?ma\b)", "", text.lower()[:200].rpartition("output")[2])
    figures = {
        (unit if unit == "ma" else unit[0], parse_number(number))
        for number, unit in re.findall(rf"({NUMBER}) ?(ma|a|amps?|v|vdc|volts?|w|watts?)(?![a-z])", text)
    }
    found = dict(figures)
    currents = [unit for unit, _ in figures if unit in ("a", "ma")]
    is_range = re.search(rf"(?:^|[0-9]) ?[/-] ?(?:{NUMBER}) ?m?a", text)
    if len(currents) > 1 or is_range or (not currents and len(figures) > len(found)):
        raise ValueError("Give one current, as in 3 A or 0.5 A: that of the output which feeds the strip.")
    if re.fullmatch(NUMBER, text.strip()):
        number = parse_number(text)
        if number in USUAL_VOLTS:
            raise ValueError(f"Is that {number:g} A or {number:g} V? Give the current with its unit.")
        if 20 < number < 500:
            raise ValueError(f"Is that {number:g} A or {number:g} mA? Give the unit.")
        found["a" if number <= 20 else "ma"] = number
    if "w" in found and found.get("v"):
        found.setdefault("a", found["w"] / found["v"])
    if "w" in found and not found.keys() & {"a", "ma"}:
        raise ValueError(f"Watts depend on the voltage. Give both, as in 5 V {found['w']:g} W.")
    supply_ma = found.get("ma", 1000 * found.get("a", 0))
    if not 10 <= supply_ma <= 10_000_000:
        raise ValueError(f"{quote(text)} is no current. Give the one on the supply's label, such as 3 A.")
    return supply_ma
