"""What a writer needs of a bus."""

from typing import Protocol


class Bus(Protocol):
    """An SPI bus, real or simulated."""

    def open(self) -> None:
        """Take the bus, unless it is taken already. Raises LeddError."""

    def set_clock(self, spi_hz: int) -> None: ...

    def write(self, data: bytes | memoryview) -> None:
        """Send one transfer, and return once it has left the wire. Raises OSError."""

    def close(self) -> None: ...


_INVERTED = bytes(range(255, -1, -1))


def write_to(bus: Bus, invert: bool, data: bytes | memoryview) -> None:
    """Send one transfer, with every bit inverted if an inverting level shifter follows."""
    bus.write(inverted(data) if invert else data)


def inverted(data: bytes | memoryview) -> bytes:
    return bytes(data).translate(_INVERTED)
