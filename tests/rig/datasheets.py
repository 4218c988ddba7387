"""The five required datasheets and a way to read a waveform, both written apart from ledd's own."""

import re
from math import inf
from typing import NamedTuple


class Sheet(NamedTuple):
    t0h: tuple
    t0l: tuple
    t1h: tuple
    t1l: tuple
    period: tuple
    reset_us: int


def around(typical, tolerance):
    return typical - tolerance, typical + tolerance


_SK6812 = Sheet(around(300, 150), around(900, 150), around(600, 150), around(600, 150), around(1250, 600), 80)
SHEETS = {
    "kaaf-5050rgbst-ic12": Sheet(
        around(300, 100), around(900, 100), around(900, 100), around(300, 100), (0, inf), 200
    ),
    "rgb-3210-ic": Sheet(
        around(300, 150), around(900, 150), around(900, 150), around(300, 150), (0, inf), 250
    ),
    "smtla5050rgb": Sheet((245, 345), (545, 645), (545, 645), (245, 345), (1e9 / 1100e3, inf), 80),
    "xzm2crkdgkcbd107s-ic": _SK6812,
    "sk6812": _SK6812,
}


def bit_string(data):
    return f"{int.from_bytes(data):0{8 * len(data)}b}"


def gaps_us(data, clock_hz):
    line = bit_string(data)
    return tuple((len(line) - len(rest)) * 1e6 / clock_hz for rest in (line.lstrip("0"), line.rstrip("0")))


def _is_one(high_ns, sheet):
    return high_ns > (sheet.t0h[1] + sheet.t1h[0]) / 2


def margin_ns(data, clock_hz, sheet=_SK6812):
    """The least distance from any pulse to the edge of its window."""
    bit_ns, pairs = 1e9 / clock_hz, []
    for ones, zeros in set(re.findall("(1+)(0*)", bit_string(data).rstrip("0"))):
        high, low = len(ones) * bit_ns, len(zeros) * bit_ns
        windows = (sheet.t1h, sheet.t1l) if _is_one(high, sheet) else (sheet.t0h, sheet.t0l)
        pairs.append((high, windows[0]))
        if low:  # the last low runs into the reset
            pairs += [(low, windows[1]), (high + low, sheet.period)]
    return min(min(time - least, most - time) for time, (least, most) in pairs)


def wire_bytes(data, clock_hz, sheet=_SK6812):
    """The bytes that the chips take in, high bit first."""
    highs = re.findall("1+", bit_string(data))
    reading = {high: "01"[_is_one(len(high) * 1e9 / clock_hz, sheet)] for high in set(highs)}
    assert len(highs) % 8 == 0
    return int("0" + "".join(map(reading.get, highs)), 2).to_bytes(len(highs) // 8)


def colors(transfer, order="grb", sheet=_SK6812):
    """A transfer's pixels, as (r, g, b) or (r, g, b, w)."""
    sent = wire_bytes(transfer.data, transfer.clock_hz, sheet)
    columns = (sent[order.index(letter) :: len(order)] for letter in "rgbw"[: len(order)])
    return list(zip(*columns, strict=True))
