"""The checks whose fixes lie in the boot files."""

from collections.abc import Collection
from dataclasses import replace

from ledd.config.schema import bus_number
from ledd.config.strips import HostFacts, StripSetup, plan_strip
from ledd.host.boot import booted_bufsiz
from ledd.host.doctor.findings import Finding
from ledd.host.doctor.repair import BootFiles
from ledd.host.machine import Machine
from ledd.wire.boards import DEFAULT_BUFSIZ, MHZ, Board


def spi(strip: StripSetup, machine: Machine, files: BootFiles) -> Finding:
    device, bus = strip.config.device, bus_number(strip.config.device)
    if bus == 10 and strip.board.name == "pi5":
        return Finding("spi", False, f"{device} is not on the header.", 'Set device = "/dev/spidev0.0".')
    if machine.path(device).exists():
        return Finding("spi", True, f"{device} exists.")
    missing = f"{device} does not exist"
    if bus is None or strip.port is None:
        fix = 'Set device to a bus that this board has, or to "sim".'
        return Finding("spi", False, f"{missing}, and ledd knows no such bus on this board.", fix)
    if files.config.enables(bus):
        fix = "Reboot. If it stays missing, an overlay has taken the bus, or the chip select is wrong."
        return Finding("spi", False, f"{missing}, though config.txt turns the bus on.", fix)
    fix = f"Add {strip.enable_line} to {files.folder}/config.txt and reboot."
    return Finding("spi", False, f"{missing}: the bus is off.", fix, (strip.enable_line,))


def bufsiz(strip: StripSetup, machine: Machine, files: BootFiles) -> Finding:
    cmdline = files.text(files.cmdline_name)
    booted = booted_bufsiz(cmdline)
    live = machine.bufsiz()
    limit = live or booted or DEFAULT_BUFSIZ
    allows = f"spidev {'allows' if live else 'will allow'} {limit:,}"
    try:
        size = plan_strip(strip.name, strip.config, strip.chip, HostFacts(strip.board, limit)).frame_bytes
    except ValueError:
        detail = f"a frame needs {strip.frame_bytes:,} bytes, but {allows}."
    else:
        return Finding("bufsiz", True, f"a frame needs {size:,} bytes, and {allows}.")
    if booted and booted >= strip.frame_bytes:
        return Finding("bufsiz", False, f"{detail} {files.cmdline_name} raises it.", "Reboot.")
    if not booted and "spidev" in cmdline.lower():
        detail += f" The setting in {files.cmdline_name} is misspelt or not on the first line."
    fix = f"Add spidev.bufsiz=65536 to the one line of {files.folder}/{files.cmdline_name} and reboot."
    return Finding("bufsiz", False, detail, fix, raise_bufsiz=True)


def core_clock(board: Board, strips: Collection[StripSetup], files: BootFiles) -> Finding:
    if board.idle_hz is None:
        why = "does not follow the core clock" if board.parents_hz else "is not known to follow one"
        return Finding("core_clock", True, f"this board's SPI clock {why}.")
    config = files.config
    fast_hdmi = board.name == "pi4" and config.number("hdmi_enable_4kp60", 0)
    default = 550 if fast_hdmi else board.parents_hz[0] // MHZ
    top = config.number("core_freq", config.number("gpu_freq", default))
    idle = config.number("core_freq_min", config.number("gpu_freq_min", board.idle_hz // MHZ))
    if idle < top and not config.number("force_turbo", 0):
        detail = f"the core clock falls from {top} to {idle} MHz at idle, which turns the strip white."
    elif not all(replace(s.plan, parents_hz=(top * MHZ,)).in_spec for s in strips if s.plan.in_spec):
        detail = f"a core clock of {top} MHz puts the pulses out of spec."
    else:
        return Finding("core_clock", True, f"the boot files pin the core clock at {top} MHz.")
    pinned = default if board.name == "pi4" else board.idle_hz // MHZ
    lines = (f"core_freq={pinned}", *([f"core_freq_min={pinned}"] if idle != pinned else []))
    fix = f"Add {' and '.join(lines)} to {files.folder}/config.txt and reboot."
    return Finding("core_clock", False, detail, fix, lines)
