"""What to say about a bus that is slower than its plan. The daemon and the doctor say the same."""

from ledd.wire.boards import Board

NO_DMA = "the bus has no DMA, so it pauses between bytes and bends the pulses."
UNDER_VOLTAGE = "the Pi's supply is too weak (under-voltage), which makes it lower its clocks."
UNDER_VOLTAGE_FIX = "Give the Pi a stronger supply or a shorter cable, and power the strip from its own."


def no_dma_fix(board: Board, bus: int | None) -> str:
    if bus == 0 or board.name == "pi5":
        return "Remove the overlays in config.txt that use up the DMA channels."
    return "Use bus 0 (/dev/spidev0.0). If another device has bus 0, swap the two: it needs no DMA."


def slow_bus(board: Board, bus: int | None, stretch: float, pinned: bool = False) -> tuple[str, str]:
    """Return the cause and the fix, for writes that take `stretch` times their planned time."""
    late = f"writes take {stretch:.2f} times as long as planned"
    if stretch < 1.2:  # without DMA each byte takes nine clocks
        return f"{late}, as on a bus without DMA, which pauses between bytes.", no_dma_fix(board, bus)
    cause = f"{late}: the SPI clock is too slow, so zeros can read as ones and turn the strip white."
    if not board.pin_core:
        return cause, "Check board and parent_hz in the config, and any clock settings in config.txt."
    lines = " and ".join(board.pin_core)
    if pinned:
        return cause, (
            "Heat or a weak supply lowers the core clock: cool the Pi and check its supply. "
            f"If you have just added {lines} to config.txt, reboot."
        )
    return cause, f"Pin the core clock with {lines} in config.txt (`sudo ledd doctor --fix`) and reboot."
