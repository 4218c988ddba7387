"""The checks of the boot files themselves, of `bufsiz` and of the core clock."""

import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from ledd.config.fit import plan_strip
from ledd.config.host_facts import HostFacts
from ledd.config.strips import StripSetup
from ledd.doctor.findings import Finding
from ledd.host import unpinned
from ledd.host.boot_files import FIRMWARE_FOLDER, MODPROBE_FIX, BootFiles
from ledd.host.cmdline import booted_bufsiz
from ledd.host.core_clock import judge_core_clock
from ledd.wire.boards import DEFAULT_BUFSIZ, MHZ, Board, bufsiz_for


def boot_files(files: BootFiles) -> Finding:
    if names := files.not_plain_text:
        paths = " and ".join(f"{files.folder}/{name}" for name in names)
        detail = f"the firmware cannot read {paths}: it is saved as UTF-16, or is not plain text."
        return Finding("boot_files", False, detail, "Save it as UTF-8 or ANSI, then run the doctor again.")
    if files.unmounted:
        detail = f"{FIRMWARE_FOLDER} is not mounted, so the boot files cannot be read or changed."
        return Finding("boot_files", True, detail, f"To have them checked: sudo mount {FIRMWARE_FOLDER}")
    if not files.found:
        return Finding("boot_files", True, "no config.txt can be read here, so it is not checked.")
    return Finding("boot_files", True, f"they are in {files.folder}.")


def bufsiz(strip: StripSetup, files: BootFiles) -> Finding:
    booted = booted_bufsiz(files.cmdline)
    live = files.machine.bufsiz()
    limit = live or booted or DEFAULT_BUFSIZ
    allows = f"spidev {'allows' if live else 'will allow'} {limit:,}"
    if strip.plan.chip.may_pause:
        return Finding("bufsiz", True, f"{allows}, and {strip.chip.name} can take a frame in several writes.")
    try:
        size = plan_strip(strip.name, strip.config, strip.chip, HostFacts(strip.board, limit)).longest_write
    except ValueError:
        detail = f"a frame needs {strip.longest_write:,} bytes, but {allows}."
    else:
        return Finding("bufsiz", True, f"a frame needs {size:,} bytes, and {allows}.")
    if booted and booted >= strip.longest_write:
        detail += f" {files.cmdline_name} raises it"
        elsewhere = f"this Pi boots from other files, as it does over a network. {strip.sized(MODPROBE_FIX)}"
        if _cmdline_predates_boot(files):
            return Finding(
                "bufsiz", False, f"{detail}, but the last boot did not use that.", f"So {elsewhere}"
            )
        return Finding("bufsiz", False, f"{detail}.", f"Reboot. If you have already, {elsewhere}")
    if not booted and "spidev" in files.cmdline.lower():
        detail += f" The setting in {files.cmdline_name} is misspelt or not on the first line."
    return Finding(
        "bufsiz", False, detail, strip.sized(files.bufsiz_fix), bufsiz=bufsiz_for(strip.longest_write)
    )


def _cmdline_predates_boot(files: BootFiles) -> bool:
    with suppress(OSError):
        changed_at = files.machine.path(f"{files.folder}/{files.cmdline_name}").stat().st_mtime
        return time.time() - changed_at > time.clock_gettime(time.CLOCK_BOOTTIME)
    return False


def core_clock(board: Board, strips: Collection[StripSetup], files: BootFiles) -> Finding:
    if all(strip.chip.clock_hz for strip in strips):
        return Finding("core_clock", True, "chips with a clock line do not mind a slower clock.")
    clock = judge_core_clock(board, files.settings)
    if clock is None:
        why = "does not follow the core clock" if board.parents_hz else "is not known to follow one"
        return Finding("core_clock", True, f"this board's SPI clock {why}.")
    if not files.found:
        return Finding("core_clock", True, "without the boot files, ledd goes by the clock that it measures.")
    top = clock.top_mhz
    fix = f"Add {' and '.join(clock.fix_lines)} to {files.folder}/config.txt and reboot."
    if clock.fault:
        detail = f"{clock.fault} A slow clock turns a strip white, so ledd holds it dark."
        return Finding("core_clock", False, detail, fix, clock.fix_lines, unpinned=clock.certain)
    if not all(replace(s.plan, parents_hz=(top * MHZ,)).in_spec for s in strips if s.plan.in_spec):
        detail = f"a core clock of {top} MHz puts the pulses out of spec."
        return Finding("core_clock", False, detail, fix, clock.fix_lines)
    if unpinned.is_marked(files.machine):
        detail = f"the boot files pin the core clock at {top} MHz, but did not when this Pi started."
        return Finding("core_clock", False, detail, "Reboot.")
    if not board.pin_core and not clock.forced_turbo:
        return Finding("core_clock", True, f"the core clock stays at {top} MHz.")
    if clock.forced_turbo:
        detail = f"force_turbo keeps the core clock at {top} MHz, but not under heat or a weak supply."
        return Finding("core_clock", True, detail, f"It is safer to pin it. {fix}")
    return Finding("core_clock", True, f"the boot files pin the core clock at {top} MHz.")
