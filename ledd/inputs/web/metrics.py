"""The status in Prometheus's text format. No I/O."""

from collections.abc import Iterable, Iterator, Mapping

from ledd.protocol.status import Status

Sample = tuple[Mapping[str, object], float]


def _escape(value: object) -> str:
    return str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")


def _family(name: str, meaning: str, samples: Iterable[Sample]) -> Iterator[str]:
    yield f"# HELP ledd_{name} {meaning}\n"
    yield f"# TYPE ledd_{name} {'counter' if name.endswith('_total') else 'gauge'}\n"
    for labels, value in samples:
        pairs = ",".join(f'{key}="{_escape(text)}"' for key, text in labels.items())
        yield f"ledd_{name}{{{pairs}}} {float(value)}\n"


def render(status: Status) -> str:
    strips = [({"strip": name}, strip) for name, strip in status["strips"].items()]
    targets = [({"target": name}, target) for name, target in status["targets"].items()]
    inputs = [
        ({"input": at, "protocol": each["protocol"], "target": each["target"]}, each)
        for at, each in enumerate(status["inputs"])
    ]
    outcomes = [
        (key | {"outcome": what}, strip["frames"][what])
        for key, strip in strips
        for what in ("shown", "superseded", "failed")
    ]
    drops = [(key | {"reason": why}, n) for key, each in inputs for why, n in each["drops"].items()]
    families: list[tuple[str, str, Iterable[Sample]]] = [
        (
            "info",
            "The version and the board.",
            [({"version": status["version"], "board": status["board"]}, 1)],
        ),
        ("frames_total", "Frames by what became of them.", outcomes),
        ("frames_per_second", "The recent frame rate.", [(key, s["fps"]) for key, s in strips]),
        ("healthy", "1 unless degraded or failed.", [(key, s["health"] == "ok") for key, s in strips]),
        ("current_amperes", "The estimated draw.", [(key, s["estimate_ma"] / 1000) for key, s in strips]),
        ("current_limited", "1 while the limit acts.", [(key, s["limited"]) for key, s in strips]),
        ("brightness_ratio", "The live brightness.", [(key, t["brightness"]) for key, t in targets]),
        ("layers", "The layers on a target.", [(key, len(t["layers"])) for key, t in targets]),
        ("input_packets_total", "Packets received.", [(key, each["packets"]) for key, each in inputs]),
        ("input_frames_total", "Frames made of them.", [(key, each["frames"]) for key, each in inputs]),
        ("input_drops_total", "Packets dropped, by reason.", drops),
    ]
    return "".join(line for family in families for line in _family(*family))
