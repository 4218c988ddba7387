"""What a config is fitted to."""

from dataclasses import dataclass

from ledd.host.core_clock import CoreClock
from ledd.wire.boards import Board


@dataclass(frozen=True)
class HostFacts:
    """What the config must be fitted to: the board, its buses and its boot files."""

    board: Board
    bufsiz: int | None = None
    """spidev's live limit; None where the module is not loaded."""
    bufsiz_fix: str = "Add spidev.bufsiz=SIZE to /boot/firmware/cmdline.txt and reboot."
    buses_without_dma: frozenset[int] = frozenset()
    core_clock: CoreClock | None = None
    """None where the boot files cannot be read, or the SPI clock does not follow the core clock."""
    booted_unpinned: bool = False
    """Whether the core clock is known to be unpinned in this boot, whatever the boot files say now."""
    booted_bufsiz: int | None = None
    """The limit that the boot files ask for, which only a reboot makes the live one."""

    @property
    def unpinned(self) -> str | None:
        """Why the core clock is known to fall at idle, with the fix; None if that is not known."""
        clock = self.core_clock
        if clock and clock.fault and clock.certain:
            lines = " and ".join(clock.fix_lines)
            return f"{clock.fault} Run `sudo ledd doctor --fix`, or add {lines} to config.txt, and reboot."
        if self.booted_unpinned:
            return (
                "the core clock was not pinned when this Pi started. Reboot, so that config.txt takes effect."
            )
        return None
