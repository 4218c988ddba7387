"""The questions about a strip: those that need no light, and those about test patterns. No I/O."""

from contextlib import suppress

from ledd.base.errors import ConfigError, LeddError
from ledd.base.names import is_name, matches
from ledd.config.schema import SIM, bus_number
from ledd.config.starter import FIRST_STRIP, USUAL_CHIP
from ledd.doctor.identify import likely_chip
from ledd.setup import changes
from ledd.setup.answers import parse_label, parse_length, parse_size, parse_supply
from ledd.setup.changes import Flags
from ledd.setup.draft import Draft
from ledd.setup.patterns import Patterns
from ledd.setup.person import Person

ADD = "add another"
ITS_OWN = "its own"


def choose_strip(person: Person, draft: Draft) -> str | None:
    """Return the name of the strip to set up, or None for a further one."""
    strips = list(draft.table("strips"))
    if not strips or changes.is_starter(draft):
        return FIRST_STRIP
    chosen = person.choose("Which strip do you want to change?", [*strips, ADD], strips[0]) or strips[0]
    return chosen if chosen in strips else None


def add_strip(person: Person, draft: Draft, name: str | None, device: str | None) -> tuple[Draft, str]:
    others = list(draft.table("strips"))
    if others and not device:
        device = _ask_device(person, draft)
    name = name or _ask_name(person, [*others, *draft.table("zones")])
    draft = changes.with_new_strip(draft, name, device)
    other = others and person.choose("Whose power supply does it use?", [ITS_OWN, *others], ITS_OWN)
    return (changes.with_shared_supply(draft, name, other) if other and other in others else draft), name


def _ask_name(person: Person, taken: list[str]) -> str:
    def parse(name: str) -> str:
        if not is_name(name) or matches(name, taken):
            raise ValueError("Give a name of up to 64 characters that no other strip or zone has.")
        return name

    usual = changes.unused_name("strip", [*taken, "strip"])
    return person.ask("What do you want to call it?", parse, usual) or usual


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
            "this board has no free SPI bus that is known to suit single-wire LEDs. Join the new strip to "
            "the far end of the old one, and set that up again with its new length. --device names any bus.",
        )
    pins = list(map(str, free))
    pin = person.choose("Which pin of the Pi's header does its data wire go to?", pins, pins[0]) or pins[0]
    return f"/dev/spidev{free[int(pin)]}.0"


def ask_facts(person: Person, draft: Draft, name: str, flags: Flags, is_new: bool) -> Draft:
    """Ask for the label, the length and the supply. Only a new strip's limit may follow its length."""
    table = draft.table("strips", name)
    gets_starter_limit = is_new and ("max_ma" not in table or changes.has_starter_limit(draft, name))
    draft = changes.with_strip_flags(draft, name, flags)
    _refuse_other_mistakes(draft, name)

    def with_label(text: str) -> Draft:
        if (chip := parse_label(text, draft.chips)) == str(table.get("chip")).strip().lower():
            return draft
        order = draft.chips[chip].order if "order" in table and not flags.order else None
        return draft.set("strips", name, chip=chip, order=order)

    def with_length(text: str) -> Draft:
        count = parse_length(text)
        changed = draft if str(count) == str(table.get("count")) else draft.set("strips", name, count=count)
        changed.strip(name)
        if (size := parse_size(text)) and min(size) > 1:
            with suppress(LeddError):  # another layout stays as it is
                return changes.with_matrix(changed, name, {"width": size[0], "height": size[1]})
        return changed

    if flags.chip is None:
        question = "What does the strip's label say, such as WS2812B or SK6812 RGBW?"
        draft = person.ask(question, with_label, str(table.get("chip", USUAL_CHIP))) or draft
    if flags.count is None and not flags.matrix and "sections" not in table:
        question = "Roughly how many LEDs does it have, or how long is it?"
        draft = person.ask(question, with_length, str(table.get("count", ""))) or draft
    if flags.supply_ma is not None:
        return draft
    if gets_starter_limit:
        draft = changes.with_starter_limit(draft, name)
    return ask_supply(person, draft, name)


def _refuse_other_mistakes(draft: Draft, name: str) -> None:
    """Raise ConfigError for a mistake in the strip's table that no answer can mend."""
    try:
        draft.strip(name)
    except ConfigError as error:
        keys = (problem.partition(": ")[0].rpartition(".")[2] for problem in error.problems)
        if not set(keys) <= {"chip", "count", "order"}:
            raise


def ask_supply(person: Person, draft: Draft, name: str) -> Draft:
    def with_supply(text: str) -> Draft:
        changed = changes.with_supply(draft, name, supply_ma := parse_supply(text))
        person.say(f"  With {supply_ma / 1000:g} A, the limit is {_limit(changed, name)}.")
        return changed

    person.say(f"If you don't know the next answer, the current limit stays {_limit(draft, name)}.")
    return person.ask("What can the strip's power supply give, such as 3 A?", with_supply) or draft


def _limit(draft: Draft, name: str) -> str:
    own, supply = draft.table("strips", name).get("max_ma"), changes.supply_of(draft, name)
    shared = supply and draft.table("supplies", supply).get("max_ma")
    limits = [own and f"{own} mA", shared and f"{shared} mA for all that its supply feeds"]
    return ", and ".join(filter(None, limits)) or ("as it is" if draft.table("supplies") else "off")


def ask_patterns(patterns: Patterns, draft: Draft, name: str, flags: Flags, is_new: bool) -> Draft:
    """Find the order, the count and a matrix's wiring."""
    strip, person = draft.strip(name), patterns.person
    had_starter_limit = is_new and changes.has_starter_limit(draft, name)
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
    strip, zone, person = draft.strip(name), changes.plain_matrix(draft, name), patterns.person
    if not zone and changes.matrix_zones(draft, name):
        return draft
    if zone and not flags.wiring:
        with suppress(ConfigError):  # the matrix may no longer fit
            matrix = draft.setup().zones[zone].matrix
            if matrix and patterns.shows_upright(strip.order, matrix):
                return draft
    if not (
        zone or flags.wiring or person.agrees("Do the LEDs form a matrix, with rows and columns?", False)
    ):
        return draft
    width = draft.table("zones", zone, "matrix").get("width") if zone else None
    while not (wiring := patterns.wiring(strip.order, strip.count, flags.wiring, width)):
        person.say(
            "The wiring was not found. The width or an answer may have been wrong. "
            "For several panels, see Zones in the manual's picture.md."
        )
        if not person.agrees("Do you want to try that again?", False):
            return draft
    return changes.with_matrix(draft, name, wiring)
