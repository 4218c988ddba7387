"""Reports as lines of text."""

from collections.abc import Iterator, Mapping
from typing import Any

Report = Mapping[str, Any]


def _row(label: str, text: str) -> str:
    return f"  {label:<9} {text}"


def plan_text(plan: Report) -> str:
    real = " or ".join(f"{hz / 1e6:.3f}" for hz in dict.fromkeys(plan["real_hz"]))
    verdict = "" if plan["in_spec"] else ", OUT OF SPEC"
    return f"{plan['zero']}/{plan['one']} at {real} MHz, margin {plan['margin_ns']:.0f} ns{verdict}"


def _strip_lines(name: str, strip: Report) -> Iterator[str]:
    plan = strip["plan"]
    yield f"{name}: {strip['count']:,} x {strip['chip']}, {strip['order'].upper()}, on {strip['device']}"
    yield _row("plan", plan_text(plan))
    yield _row("frame", f"{plan['frame_bytes']:,} bytes, up to {plan['max_fps']:g} frames/s")
    if strip["data_pin"]:
        yield _row("data pin", strip["data_pin"])


def check_lines(report: Report) -> Iterator[str]:
    yield f"{report['config']} is valid for this host ({report['board']})."
    for name, strip in report["strips"].items():
        yield ""
        yield from _strip_lines(name, strip)
    if report["notes"]:
        yield ""
        yield from (f"Note: {note}" for note in report["notes"])


def status_lines(report: Report) -> Iterator[str]:
    yield f"ledd {report['version']}, board {report['board']}"
    if report["reload_error"]:
        yield f"The last reload was refused, so the old config goes on:\n{report['reload_error']}"
    for name, strip in report["strips"].items():
        yield ""
        yield from _strip_lines(name, strip)
        yield _row("health", strip["health"] + (f": {strip['problem']}" if strip["problem"] else ""))
        counts = ", ".join(f"{count:,} {what}" for what, count in strip["frames"].items())
        yield _row("frames", f"{strip['fps']:g} a second; {counts}")
        if sim := strip.get("sim"):
            last = f"; the last: {sim['last_violation']}" if sim["violations"] else ""
            yield _row("simulator", f"{sim['violations']} timing violations{last}")
