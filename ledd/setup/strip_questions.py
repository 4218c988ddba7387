"""The questions about a strip: those that need no light, and those about test patterns. No I/O."""

from contextlib import suppress
from itertools import count as numbers

from ledd.base.errors import ConfigError, LeddError
from ledd.base.names import is_name, matches
from ledd.config.schema import SIM, bus_number
from ledd.config.starter import FIRST_STRIP, USUAL_CHIP
from ledd.doctor.identify import likely_chip
from ledd.setup import changes
from ledd.setup.answers import parse_label, parse_length, parse_supply
from ledd.setup.changes import Flags
from ledd.setup.draft import Draft
from ledd.setup.patterns import Patterns
from ledd.setup.person import Person

ADD = "add another"


def choose_strip(person: Person, draft: Draft) -> str:
    """Return the name of the strip to set up, which may be a new one."""
    strips = list(draft.table("strips"))
    if not strips or changes.is_starter(draft):
        return FIRST_STRIP
    chosen = person.choose("Which strip do you want to change?", [*strips, ADD], strips[0]) or strips[0]
    if chosen in strips:
        return chosen
    taken = [*strips, *draft.table("zones")]

    def parse(name: str) -> str:
        if not is_name(name) or matches(name, taken):
            raise ValueError("Give a name of up to 64 characters that no other strip or zone has.")
        return name

    usual = next(name for n in numbers(2) if not matches(name := f"strip{n}", taken))
    return person.ask("What do you want to call it?", parse, usual) or usual


def add_strip(person: Person, draft: Draft, name: str, device: str | None) -> Draft:
    others = list(draft.table("strips"))
    if others and not device:
        device = _ask_device(person, draft)
    if len(others) == 1 and "default_target" not in draft.tables:
        draft = draft.set(default_target=others[0])  # so that what names no target goes on working
    return changes.with_new_strip(draft, name, device)


def _ask_device(person: Person, draft: Draft) -> str:
    setup = draft.setup()
    devices = {strip.config.device for strip in setup.strips.values()}
    if devices == {SIM}:
        return SIM
    used = set(map(bus_number, devices))
    free = {port.header_pin: bus for bus, port in setup.board.ports.items() if port.dma and bus not in used}
    if not free:
        raise LeddError(
            "no_bus",
            "ledd knows of no free SPI bus on this board that suits single-wire LEDs. Join the new strip to "
            "the far end of the old one, and set that up again with its new length. --device names any bus.",
        )
    pins = list(map(str, free))
    pin = person.choose("Which pin of the Pi's header does its data wire go to?", pins, pins[0]) or pins[0]
    return f"/dev/spidev{free[int(pin)]}.0"


def ask_facts(person: Person, draft: Draft, name: str, flags: Flags, is_new: bool) -> Draft:
    """Ask for the label, the length and the supply."""
    had_starter_limit = changes.has_starter_limit(draft, name)
    table = draft.table("strips", name)
    draft = changes.with_strip_flags(draft, name, flags)

    def with_label(text: str) -> Draft:
        if (chip := parse_label(text, draft.chips)) == str(table.get("chip")).strip().lower():
            return draft
        order = draft.chips[chip].order if "order" in table and not flags.order else None
        return draft.set("strips", name, chip=chip, order=order)

    def with_length(text: str) -> Draft:
        count = parse_length(text)
        changed = draft if str(count) == str(table.get("count")) else draft.set("strips", name, count=count)
        changed.strip(name)
        return changed

    if flags.chip is None:
        question = "What does the strip's label say, such as WS2812B or SK6812 RGBW?"
        draft = person.ask(question, with_label, str(table.get("chip", USUAL_CHIP))) or draft
    if flags.count is None and not flags.matrix and "sections" not in table:
        question = "Roughly how many LEDs does it have, or how long is it?"
        draft = person.ask(question, with_length, str(table.get("count", ""))) or draft
    if flags.supply_ma is not None:
        return draft
    if had_starter_limit or is_new:
        draft = changes.with_starter_limit(draft, name)
    return ask_supply(person, draft, name)


def ask_supply(person: Person, draft: Draft, name: str) -> Draft:
    limit = draft.table("strips", name).get("max_ma")
    person.say(
        f"If you don't know the next answer, the current limit stays {f'{limit} mA' if limit else 'off'}."
    )
    question = "What can the strip's power supply give, such as 3 A?"
    return person.ask(question, lambda text: changes.with_supply(draft, name, parse_supply(text))) or draft


def ask_patterns(patterns: Patterns, draft: Draft, name: str, flags: Flags) -> Draft:
    """Find the order, the count and a matrix's wiring."""
    strip, person = draft.strip(name), patterns.person
    had_starter_limit = changes.has_starter_limit(draft, name)
    order = strip.order if flags.order else patterns.order(strip.order)
    if (chip := likely_chip(strip.chip.name, order)) != strip.chip.name and not flags.chip:
        person.say(f"The strip is {'RGBW' if 'w' in order else 'RGB'}, so its chip is most likely {chip}.")
        draft = draft.set("strips", name, chip=chip)
    if draft.strip(name).order != order:
        draft = draft.set("strips", name, order=order)
    count = strip.count if flags.count or flags.matrix else patterns.count(order, strip.count)
    if count != strip.count:
        person.say(f"The strip has {count:,} LEDs.")
        draft = draft.set("strips", name, count=count)
        draft = changes.with_starter_limit(draft, name) if had_starter_limit else draft
    return _ask_matrix(patterns, draft, name, flags)


def _ask_matrix(patterns: Patterns, draft: Draft, name: str, flags: Flags) -> Draft:
    strip, zones, person = draft.strip(name), changes.matrix_zones(draft, name), patterns.person
    if zones and list(zones.values()) != [True]:
        return draft
    if zones and not flags.wiring:
        with suppress(ConfigError):  # the matrix may no longer fit
            matrix = draft.setup().zones[next(iter(zones))].matrix
            if matrix and patterns.shows_upright(strip.order, matrix):
                return draft
    if not (
        zones or flags.wiring or person.agrees("Do the LEDs form a matrix, with rows and columns?", False)
    ):
        return draft
    if wiring := patterns.wiring(strip.order, strip.count, flags.wiring):
        return with_matrix_as_default(draft, name, wiring)
    person.say("The matrix's wiring was not found. For several panels, see Zones in the manual's picture.md.")
    return draft


def with_matrix_as_default(draft: Draft, name: str, wiring: dict[str, object]) -> Draft:
    """Set a matrix's wiring. A new matrix on the only strip takes the requests that name no target."""
    is_new = not changes.matrix_zones(draft, name)
    draft = changes.with_matrix(draft, name, wiring)
    if is_new and len(draft.table("strips")) == 1 and "default_target" not in draft.tables:
        return draft.set(default_target=next(iter(changes.matrix_zones(draft, name))))
    return draft
