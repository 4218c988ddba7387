"""What to say about a bus that is slower than its plan. The daemon and the doctor say the same."""

from ledd.wire.boards import Board

NO_DMA = "the bus has no DMA, so it pauses between bytes and bends the pulses."
NO_DMA_FIX = "Use bus 0 (/dev/spidev0.0), and remove overlays that use up the DMA channels."


def slow_bus(board: Board, stretch: float) -> tuple[str, str]:
    """The cause and the fix, for writes that take `stretch` times their planned time."""
    late = f"writes take {stretch:.2f} times as long as planned"
    if stretch < 1.25:  # without DMA each byte takes nine clocks
        return f"{late}, as on a bus without DMA, which pauses between bytes.", NO_DMA_FIX
    cause = f"{late}: the SPI clock is too slow, so zeros can read as ones and turn the strip white."
    if board.pin_core:
        lines = " and ".join(board.pin_core)
        return cause, f"Pin the core clock with {lines} in config.txt (`sudo ledd doctor --fix`) and reboot."
    return cause, "Check board and parent_hz in the config, and any clock settings in config.txt."
