"""Fit one strip's settings to its chip and to this host."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ledd.config.host_facts import HostFacts
from ledd.config.schema import SIM, StripConfig, bus_number
from ledd.config.strips import DITHER_CYCLE_S, DITHER_STEPS, StripSetup
from ledd.wire.boards import DEFAULT_BUFSIZ, MAX_TRANSFER_BYTES
from ledd.wire.chips import Chip
from ledd.wire.plan import ClockedPlan, Plan
from ledd.wire.solver import solve
from ledd.wire.words import Section, WordFormat

# So that existing configs stay valid, max_ma need allow only this much for each dark LED of these chips.
_ACCEPTED_IDLE_MA = {"ws2815": 1, "ws2815b": 1}
_NOT_FOR_CLOCKED = ("spi_bits", "invert", "short_frames")


def _word_format(config: StripConfig, chip: Chip) -> WordFormat:
    order = config.order or chip.order
    sections = tuple(Section(each.count, each.order or order) for each in config.sections) or (
        Section(config.count, order),
    )
    # On a white strip each of a chip's outputs is a pixel, and the last chip must still get a whole word.
    white = all(section.order == "w" for section in sections)
    chip_bytes = len(chip.order) * chip.bits // 8 if white else 1
    led_bytes = len(chip.header) + len(chip.order) * chip.bits // 8
    latch_bytes = chip.leds_per_chip * led_bytes if chip.leds_per_chip > 1 else 1
    return WordFormat(sections, config.skip, chip.bits, bytes(chip.header), chip_bytes, latch_bytes)


def _with_own_figures(chip: Chip, config: StripConfig) -> Chip:
    idle_ma = chip.idle_ma if config.idle_ma is None else config.idle_ma
    return replace(
        chip,
        channel_ma=config.channel_ma or chip.channel_ma,
        idle_ma=idle_ma,
        gamma=config.chip_gamma or chip.gamma,
    )


def strip_mistakes(config: StripConfig, chip: Chip) -> Iterator[str]:
    """Yield the keys that do not suit the chip or each other, each mistake starting with its config key."""
    words = _word_format(config, chip)
    orders = {section.order for section in words.sections}
    if words.count != config.count:
        yield f"count: the sections have {words.count} LEDs, not {config.count}. Leave count out."
    if "w" in orders and len(orders) > 1:
        yield 'sections: "w" alone cannot share a wire with other orders. Give a whole word, as "www".'
    has_fixed_word = chip.header or config.gain or config.pwm_hz
    if has_fixed_word and any(len(order) != len(chip.order) for order in orders):
        yield f'order: each {chip.name} takes {len(chip.order)} channels, as in "{chip.order}".'
    for key in _NOT_FOR_CLOCKED if chip.clock_hz else ():
        if getattr(config, key):
            yield f"{key}: {chip.name} has a clock line, so this does not apply. Remove it."
    for key in () if chip.has_gain else ("gain", "pwm_hz"):
        if getattr(config, key):
            yield f"{key}: {chip.name} has no such setting. Remove it."
    for key, given in (("white", config.white == "extract"), ("white_kelvin", config.white_kelvin)):
        if given and "w" not in words.letters:
            yield f'{key}: the strip has no white LED. Remove it, or give an order with w, such as "grbw".'
    if (
        config.white_kelvin
        and "w" in words.letters
        and (len(config.white_kelvin) == 2) != ("c" in words.letters)
    ):
        yield "white_kelvin: give one temperature for each kind of white LED that the order names."


def plan_strip(name: str, config: StripConfig, chip: Chip, host: HostFacts) -> StripSetup:
    """Fit a strip to the host. Raise ValueError if it cannot be driven in spec and in one write."""
    chip = _with_own_figures(chip, config)
    notes = [chip.warning] if chip.warning else []
    timed = replace(chip, reset_us=config.reset_us or chip.reset_us)
    if timed.reset_us < chip.reset_us:
        problem = f"reset_us is {timed.reset_us:g}, but {chip.name} needs {chip.reset_us:g} or more"
        notes.append(_out_of_spec(problem, "Raise it", config))
    parents = (config.parent_hz,) if config.parent_hz else host.board.parents_hz
    if not parents and config.device != SIM and not chip.clock_hz:
        notes.append(
            "unknown board: the clock is assumed to be exactly as requested. Set parent_hz if known."
        )

    spi_hz = config.spi_hz
    if spi_hz and chip.max_clock_hz and spi_hz > chip.max_clock_hz:
        problem = f"spi_hz is {spi_hz:,}, but {chip.name} takes {chip.max_clock_hz:,} at most"
        if config.allow_out_of_spec:
            notes.append(f"out of spec, as allowed: {problem}.")
        else:
            notes.append(f"{problem}, so ledd uses that. Lower spi_hz.")
            spi_hz = chip.max_clock_hz
    plan = solve(timed, parents, config.optimize, config.spi_bits, spi_hz)
    if not plan.in_spec:
        forced = " and ".join(key for key in ("spi_bits", "spi_hz") if getattr(config, key))
        fix = f"Remove {forced}" if forced else "No 3-bit or 4-bit plan fits: check the chip's windows"
        notes.append(_out_of_spec(_miss(plan), fix, config))

    most_bytes = host.board.max_transfer_bytes
    bufsiz = host.bufsiz or most_bytes
    if config.device == SIM:
        bufsiz = max(MAX_TRANSFER_BYTES, host.bufsiz or 0)
    limit = min(most_bytes, bufsiz)
    dma = not chip.reset_us or bus_number(config.device) not in host.buses_without_dma
    words = _word_format(config, chip)
    if isinstance(plan, ClockedPlan) and timed.may_pause:
        if config.device != SIM:
            plan = replace(plan, write_bytes=min(limit, host.bufsiz or DEFAULT_BUFSIZ))
        limit = max(limit, plan.frame_bytes(words.size))
    strip = StripSetup(name, config, chip, plan, words, limit, dma, host)
    if strip.longest_write > limit:
        narrow = replace(
            strip, plan=solve(timed, parents, config.optimize, config.spi_bits or 3, config.spi_hz)
        )
        if narrow.plan.in_spec and narrow.longest_write < strip.longest_write:
            notes.append(
                f"using 3 SPI bits per LED bit (margin {narrow.plan.margin_ns:.0f} ns, not "
                f"{plan.margin_ns:.0f}), because with 4 the frame would not fit in {limit:,} bytes."
            )
            strip = narrow
    if strip.longest_write > limit:
        # So that existing configs stay valid, accept a strip that fits only if its last word is not padded.
        unfilled = replace(strip, words=replace(words, latch_bytes=1))
        if unfilled.longest_write > limit:
            raise ValueError(_too_long(strip))
        notes.append(f"its last chip gets only a part of its word, and may not show it: {_too_long(strip)}")
        strip = unfilled
    return replace(strip, notes=(*notes, *_notes(strip)))


def limit_mistakes(strip: StripSetup) -> Iterator[str]:
    """Yield a `max_ma` that the strip passes even when it is dark."""
    dark_ma, config = strip.current.idle_ma, strip.config
    accepted_ma = _ACCEPTED_IDLE_MA.get(strip.chip.name, math.inf) if config.idle_ma is None else math.inf
    if config.max_ma is not None and config.max_ma < min(dark_ma, strip.count * accepted_ma):
        yield f"max_ma: must be {dark_ma:g} or more, which {strip.count} LEDs draw when they are dark."


def _notes(strip: StripSetup) -> Iterator[str]:
    config, plan, chip = strip.config, strip.plan, strip.chip
    if plan.in_spec and not plan.suits_real_chips:
        yield (
            f"a 1 lasts {plan.shortest_one_ns:.0f} ns, and real {chip.name} chips were measured to need "
            f"{chip.t1h_measured_ns:g}. If the colours are unsteady, remove spi_hz and spi_bits."
        )
    if config.dither and chip.bits > 8:
        yield f"dither is not used, because {chip.name} takes 16 bits."
    elif config.dither and strip.dither_steps < DITHER_STEPS:
        size = int((DITHER_CYCLE_S / DITHER_STEPS - plan.pause_s) / plan.wire_s(1))
        most = strip.words.most_leds(plan.most_channels(size))
        instead = f"uses {strip.dither_steps}" if strip.dither_steps > 1 else "is not dithered"
        yield (
            f"dither will flicker with {DITHER_STEPS} steps on over {most} LEDs, so this strip {instead}. "
            "To get them all, divide it among buses."
        )
    if config.max_ma is not None and config.max_ma < strip.current.idle_ma:
        yield f"the strip stays dark: it draws {strip.current.idle_ma:g} mA even so. Raise max_ma above that."
    if strip.ceiling * strip.words.full < chip.least_level:
        yield f"the strip stays dark: its chips need level {chip.least_level}. Raise max_brightness."
    yield from strip.power_on_notes()
    if strip.dma_problem:
        yield f"degraded: {strip.dma_problem}"
    if strip.unpinned:
        yield f"held dark, because {strip.unpinned}"
    elif strip.host.unpinned and strip.slowdown > 1:
        yield f"allowed to turn white, beyond max_ma: {strip.host.unpinned}"


def _miss(plan: Plan) -> str:
    time = plan.tightest
    return (
        f"with {plan.zero}/{plan.one} at {plan.spi_hz:,} Hz, {time.name} is {time.ns:.0f} ns, "
        f"which is not inside {plan.chip.name}'s window of {time.window} ns"
    )


def _out_of_spec(problem: str, fix: str, config: StripConfig) -> str:
    if not config.allow_out_of_spec:
        raise ValueError(f"{problem}. {fix}, or set allow_out_of_spec = true.")
    return f"out of spec, as allowed: {problem}."


def _too_long(strip: StripSetup) -> str:
    size, most_bytes = strip.longest_write, strip.board.max_transfer_bytes

    def capacity(limit: int) -> str:
        room = limit - (size - strip.frame_bytes)
        return f"{limit:,} ({strip.words.most_leds(strip.plan.most_channels(room)):,} LEDs)"

    need = f"{strip.count:,} LEDs need {size:,} bytes"
    if size > most_bytes:
        return f"{need}, but one SPI transfer takes {capacity(most_bytes)}. Divide them among several buses."
    if size <= (strip.host.booted_bufsiz or 0):
        fix = "The boot files ask for enough, so reboot. If you have already, run `ledd doctor`."
    else:
        fix = strip.sized(strip.host.bufsiz_fix)
    return f"{need}, but spidev allows {capacity(strip.limit_bytes)}. {fix}"
