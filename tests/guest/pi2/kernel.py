"""What the emulated Pi's kernel tells of its SPI controller and its pins."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

CONTROLLER = Path("/sys/bus/platform/devices/3f204000.spi")
GPIO = Path("/sys/kernel/debug/gpio")
_TRACING = Path("/sys/kernel/tracing")


class Frame(NamedTuple):
    data: bytes
    clock_hz: float = 250e6 / 74
    """QEMU's controller has no clock, so frames are decoded at the one that a Pi 2 has for an SK6812."""


def statistic(name):
    return int((CONTROLLER / "spi_master/spi0/statistics" / name).read_text())


def trace_transfers():
    """From now on, record the first 256 bytes of each transfer that spi-bcm2835 is given."""
    # The third argument is a struct spi_transfer, which begins with tx_buf, rx_buf and len.
    probe = "p:transfer bcm2835_spi_transfer_one size=+8(%r2):u32 words=+0(+0(%r2)):x32[64]"
    (_TRACING / "kprobe_events").write_text(probe)
    (_TRACING / "events/kprobes/transfer/enable").write_text("1")


def frames():
    """The recorded transfers that have a pulse. Probes of the clock have none."""
    found = []
    for size, words in re.findall(r"size=(\d+) words=\{(.*)\}", (_TRACING / "trace").read_text()):
        data = struct.pack("<64I", *(int(word, 16) for word in words.split(",")))[: int(size)]
        if any(data):
            found.append(Frame(data))
    return found


def pin(number):
    """A pin's user, direction and level, such as "ledd out hi", or None while it is free."""
    taken = re.search(rf"\(GPIO{number} *\|(\S+) *\) (\w+) +(\w+)", GPIO.read_text())
    return " ".join(taken.groups()) if taken else None
