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
