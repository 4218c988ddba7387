"""What the checks inside the guest share. They run as root, in the order in which they are written."""

import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

from tests.rig.daemon import wait_for
from tests.rig.datasheets import colors, gaps_us, margin_ns
from tests.rig.pi import MODELS, STOCK_CONFIG

BOOT = Path("/boot/firmware")
CONFIG = Path("/etc/ledd/ledd.toml")
TOKEN = Path("/etc/ledd/token")
DRIVER = Path("/sys/bus/spi/drivers/spidev")
LOG = Path("/sys/kernel/debug/spicap/log")
_RECORD = struct.Struct("<QIIIBBBx")


class Transfer(NamedTuple):
    message: int
    clock_hz: int
    bits_and_mode: tuple
    data: bytes


def sh(command, status=0):
    result = subprocess.run(
        command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False
    )
    assert status is None or result.returncode == status, result.stdout
    return result.stdout


def until(condition):
    """Ask seldom, since the daemon needs the guest's one core."""
    return wait_for(condition, 120, pause_s=1)


def unit(name):
    return sh(f"systemctl show ledd --value -p {name}").strip()


def knob(name, value):
    Path("/sys/module/spicap/parameters", name).write_text(str(value))


def configure(count, more=""):
    CONFIG.write_text(f'[strips.desk]\nchip = "sk6812"\ncount = {count}\nrefresh_s = 0\n{more}')


def pretend_to_be(board):
    """Lay a Pi's device tree over this machine's firmware folder. It holds from the service's next start."""
    model, soc, *_ = MODELS[board]
    sh("umount /sys/firmware; mount -t tmpfs pi /sys/firmware && mkdir -p /sys/firmware/devicetree/base")
    Path("/sys/firmware/devicetree/base/model").write_text(model)
    Path("/sys/firmware/devicetree/base/compatible").write_text(f"brcm,{soc}")


def stock_boot_files():
    BOOT.mkdir(parents=True, exist_ok=True)
    (BOOT / "config.txt").write_text(STOCK_CONFIG)
    (BOOT / "cmdline.txt").write_text("rootwait\n")


def forget():
    LOG.write_text("\n")


def events():
    """Each transfer, and each change of a pin as (pin, level), with its time in seconds."""
    raw, found, at = LOG.read_bytes(), [], 0
    while at < len(raw):
        time_ns, message, size, clock_hz, level, bits, mode = _RECORD.unpack_from(raw, at)
        at += _RECORD.size + size
        event = Transfer(message, clock_hz, (bits, mode), raw[at - size : at]) if size else (clock_hz, level)
        found.append((time_ns / 1e9, event))
    return found


def transfers():
    return [event for _, event in events() if isinstance(event, Transfer)]


def frames():
    """The transfers that hold a pulse. Probes of the clock do not."""
    return [transfer for transfer in transfers() if any(transfer.data)]


def shown():
    return colors(found[-1]) if (found := frames()) else None


def light(count):
    """Have a member of the group send one frame, and check that it is one transfer, in spec."""
    pixels = [(led % 256, led // 256, 9) for led in range(count)]
    Path("/tmp/frame").write_bytes(b"".join(map(bytes, pixels)))
    Path("/tmp/frame").chmod(0o644)
    sh("runuser -u member -- ledd off")
    forget()
    sh("runuser -u member -- ledd stream </tmp/frame")
    (transfer,) = transfers()
    assert colors(transfer) == pixels
    assert transfer.bits_and_mode == (8, 0)
    assert margin_ns(transfer.data, transfer.clock_hz) >= 130
    assert min(gaps_us(transfer.data, transfer.clock_hz)) >= 88
    return pixels
