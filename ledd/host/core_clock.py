"""Judge from config.txt whether the core clock, which the SPI clock divides, can fall at idle. No I/O."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ledd.host.config_txt import BootConfig, Setting
from ledd.wire.boards import MHZ, Board


@dataclass(frozen=True)
class CoreClock:
    """The core clock as the boot files set it."""

    top_mhz: int
    idle_mhz: int
    """What it falls to when nothing keeps it up."""
    fault: str | None
    """Why it is not pinned, or None if it is."""
    fix_lines: tuple[str, ...]
    """The config.txt lines that pin it at the board's usual rate."""
    certain: bool = True
    """False where the fault depends on something that the boot files do not show."""
    forced_turbo: bool = False
    """Whether only `force_turbo` pins it, which heat or a weak supply overrides."""


def judge_core_clock(board: Board, settings: Sequence[Setting]) -> CoreClock | None:
    """Return None for a board whose SPI clock is not known to come from the core clock."""
    if board.idle_hz is None:
        return None
    idle_mhz = board.idle_hz // MHZ
    surely = _judge(board, idle_mhz, BootConfig(each for each in settings if each.certain))
    perhaps = _judge(board, idle_mhz, BootConfig(settings))
    if bool(surely.fault) == bool(perhaps.fault):
        return surely
    clock = surely if surely.fault else perhaps
    fault = f"{clock.fault} That depends on a filter in config.txt that ledd cannot judge."
    lines = tuple(dict.fromkeys(surely.fix_lines + perhaps.fix_lines))
    return replace(clock, fault=fault, fix_lines=lines, certain=False)


def _judge(board: Board, usual_idle_mhz: int, config: BootConfig) -> CoreClock:
    fast_hdmi = board.name == "pi4" and config.number("hdmi_enable_4kp60")
    usual_top_mhz = 550 if fast_hdmi else board.parents_hz[0] // MHZ
    top = config.number("core_freq", config.number("gpu_freq", usual_top_mhz))
    least = config.number("core_freq_min", config.number("gpu_freq_min"))
    idle = least or min(top, usual_idle_mhz)
    fixed, turbo = config.number("core_freq_fixed"), config.number("force_turbo")

    pinned = usual_top_mhz if board.name == "pi4" else usual_idle_mhz
    lines = [f"core_freq={pinned}"]
    if (least or usual_idle_mhz) != pinned:
        lines.append(f"core_freq_min={pinned}")
    clock = CoreClock(top, idle, None, tuple(lines))
    if idle > top:
        fault = f"the core clock's least rate ({idle} MHz) is set above its highest ({top} MHz)."
        return replace(clock, fault=fault, idle_mhz=min(top, usual_idle_mhz))
    if idle == top or fixed:
        return clock
    if turbo:
        return replace(clock, forced_turbo=True)
    # The firmware keeps the clock steady for the mini UART, but only where that is the primary one.
    certain = not config.number("enable_uart")
    return replace(clock, fault=f"the core clock falls from {top} to {idle} MHz at idle.", certain=certain)
