"""Reports as lines of text."""

from collections.abc import Iterator
from typing import TypedDict

from ledd.host.advice import UNDER_VOLTAGE, UNDER_VOLTAGE_FIX
from ledd.protocol.status import (
    InputFacts,
    LayerFacts,
    PlanFacts,
    RelayState,
    Status,
    StripFacts,
    SupplyFacts,
    TargetStatus,
    WledStatus,
    ZoneFacts,
)


class CheckReport(TypedDict):
    """What `ledd check` finds in a config."""

    config: str
    board: str
    strips: dict[str, StripFacts]
    zones: dict[str, ZoneFacts]
    supplies: dict[str, SupplyFacts]
    inputs: list[InputFacts]
    notes: list[str]


def _row(label: str, text: str) -> str:
    return f"  {label:<9} {text}"


def plan_text(plan: PlanFacts) -> str:
    real = " or ".join(f"{hz / 1e6:.3f}" for hz in dict.fromkeys(plan["real_hz"]))
    if plan.get("clocked"):
        return f"clocked at {real} MHz"
    verdict = "" if plan["in_spec"] else ", OUT OF SPEC"
    return f"{plan['zero']}/{plan['one']} at {real} MHz, margin {plan['margin_ns']:.0f} ns{verdict}"


def _strip_lines(name: str, strip: StripFacts) -> Iterator[str]:
    plan, sections = strip["plan"], strip.get("sections", [])
    order = (
        " + ".join(f"{each['count']} {each['order']}" for each in sections)
        if sections[1:]
        else strip["order"]
    )
    yield f"{name}: {strip['count']:,} x {strip['chip']}, {order.upper()}, on {strip['device']}"
    yield _row("plan", plan_text(plan))
    yield _row("frame", f"{plan['frame_bytes']:,} bytes, up to {plan['max_fps']:g} frames/s")
    if strip["data_pin"]:
        yield _row("data pin", strip["data_pin"])
    if clock_pin := strip.get("clock_pin"):
        yield _row("clock pin", clock_pin)
    limit = f"limited to {strip['max_ma']:,.0f} mA" if strip["max_ma"] else "the strip has no max_ma"
    yield _row("supply", f"{strip['full_white_ma']:,.0f} mA at full white; {limit}")


def _layer_text(layer: LayerFacts) -> str:
    pattern = layer["look"]
    what = (
        "frames"
        if not pattern
        else pattern["effect"] or "#" + bytes(pattern["color"] or ()).hex().removesuffix("00")
    )
    if pattern and pattern.get("kelvin") and not pattern["effect"]:
        what = f"{pattern['kelvin']}K"
    timeout = "" if layer["timeout"] is None else f", {layer['timeout']:g} s left"
    return f"{what} from {layer['source']} at priority {layer['priority']}{timeout}"


def _target_lines(name: str, target: TargetStatus) -> Iterator[str]:
    yield _row("dimmer", f"{target['brightness']:.0%}")
    if (top := target["holder"]) and top["target"] != name:
        yield _row("shows", f"{_layer_text(top)}, on {top['target']}")
    for layer in target["layers"]:
        yield _row("layer" if layer["visible"] else "hidden", _layer_text(layer))


def _supply_lines(
    name: str, supply: SupplyFacts, estimate_ma: float | None = None, relay: RelayState | None = None
) -> Iterator[str]:
    yield f"\nThe supply {name} feeds {', '.join(supply['targets'])}"
    if supply["max_ma"]:
        yield _row(
            "limit", f"{supply['max_ma']:,.0f} mA, of which the dark LEDs take {supply['idle_ma']:,.0f}"
        )
    if estimate_ma is not None:
        yield _row("current", f"about {estimate_ma:,.0f} mA")
    if supply["gpio"] is not None:
        yield _row("relay", f"GPIO{supply['gpio']}" + (f", {relay}" if relay else ""))


def _zone_title(name: str, zone: ZoneFacts) -> str:
    shape = ", {width} x {height}".format(**zone["matrix"]) if zone["matrix"] else ""
    return f"{name}: a zone of {zone['count']:,} pixels{shape}"


def _input_lines(about: InputFacts) -> Iterator[str]:
    yield f"\n{about['protocol']} on {about['listen']} feeds {about['target']}, priority {about['priority']}"
    yield _row("send", f"{about['pixels']} pixels, {about['format'].upper()}: {about['channels']} channels")
    skipped = about["start_offset"]
    if universes := about.get("universes"):
        size = about["channels_per_universe"]
        skipped %= size
        last = (skipped + about["channels"] - 1) % size + 1
        yield _row("universes", f"{len(universes)}, from {universes[0]} to {universes[-1]}")
        yield _row("each has", f"{size} channels; the last uses {last}")
    if skipped:
        yield _row("starting", f"at channel {skipped + 1}")
    if "channel" in about:
        yield _row("channel", f"{about['channel']}, or 0")


def _wled_lines(wled: WledStatus) -> Iterator[str]:
    yield f"\nWLED's API on {wled['listen']}, without a password"
    if wled["problem"]:
        yield _row("problem", wled["problem"])
    yield _row("segments", ", ".join(f"{number} {name}" for number, name in enumerate(wled["segments"])))
    yield _row("presets", ", ".join(f"{number} {name}" for number, name in wled["presets"].items()) or "none")
    if wled["ignored"]:
        yield _row("ignored", ", ".join(f"{count:,} {field}" for field, count in wled["ignored"].items()))
    if wled["advice"]:
        yield _row("advice", wled["advice"])


def check_lines(report: CheckReport) -> Iterator[str]:
    yield f"{report['config']} is valid for this host ({report['board']})."
    for name, strip in report["strips"].items():
        yield ""
        yield from _strip_lines(name, strip)
    for name, zone in report["zones"].items():
        yield f"\n{_zone_title(name, zone)}"
    for name, supply in report["supplies"].items():
        yield from _supply_lines(name, supply)
    for about in report["inputs"]:
        yield from _input_lines(about)
    if report["notes"]:
        yield ""
        yield from (f"Note: {note}" for note in report["notes"])


def status_lines(report: Status) -> Iterator[str]:
    yield f"ledd {report['version']}, board {report['board']}"
    if report.get("under_voltage"):
        yield f"Warning: {UNDER_VOLTAGE} {UNDER_VOLTAGE_FIX}"
    if web := report["web"]:
        yield f"page at {web['url']}"
    if mqtt := report["mqtt"]:
        yield f"mqtt {mqtt['broker']}: {mqtt['problem'] or 'connected'}"
    if playlist := report.get("playlist"):
        yield f"playlist {playlist} is running"
    if scene := report.get("scene"):
        yield f"scene {scene} is showing"
    if report["reload_error"]:
        yield f"The last reload was refused, so the old config goes on:\n{report['reload_error']}"
    if state_error := report.get("state_error"):
        yield f"Warning: {state_error}"
    for name, strip in report["strips"].items():
        yield ""
        yield from _strip_lines(name, strip)
        yield _row("health", strip["health"] + (f": {strip['problem']}" if strip["problem"] else ""))
        counts = ", ".join(f"{count:,} {what}" for what, count in strip["frames"].items())
        yield _row("frames", f"{strip['fps']:g} a second; {counts}")
        if sim := strip.get("sim"):
            last = f"; the last: {sim['last_violation']}" if sim["violations"] else ""
            yield _row("simulator", f"{sim['violations']} timing violations{last}")
        acting = "; the limit is dimming the picture" if strip["limited"] else ""
        yield _row("current", f"about {strip['estimate_ma']:,.0f} mA{acting}")
        if advice := strip.get("advice"):
            yield _row("advice", advice)
        yield from _target_lines(name, report["targets"][name])
    for name, target in report["targets"].items():
        if name not in report["strips"]:
            yield f"\n{_zone_title(name, target)}"
            yield from _target_lines(name, target)
    for name, supply in report.get("supplies", {}).items():
        yield from _supply_lines(name, supply, supply["estimate_ma"], supply["relay"])
    if wled := report.get("wled"):
        yield from _wled_lines(wled)
    for about in report["inputs"]:
        yield from _input_lines(about)
        senders = ", ".join(f"{each['address']} ({each['idle_s']:g} s ago)" for each in about["senders"])
        yield _row("senders", senders or "none yet")
        yield _row("received", f"{about['packets']:,} packets, {about['frames']:,} frames")
        if about["drops"]:
            yield _row("dropped", ", ".join(f"{count:,} {why}" for why, count in about["drops"].items()))
        if about["advice"]:
            yield _row("advice", about["advice"])
