"""A real bus: /dev/spidevB.C."""

import errno
import fcntl
import os
import re
import struct

import spidev

from ledd.base.errors import LeddError
from ledd.wire.boards import ENABLE_SPI0

SPI_IOC_WR_MAX_SPEED_HZ = 0x40046B04
_NODE = re.compile(r"/dev/spidev([0-9]{1,9})\.([0-9]{1,9})")


class SpiBus:
    """A spidev device, locked against other daemons."""

    def __init__(self, device: str, enable: str = ENABLE_SPI0) -> None:
        self._device = device
        self._enable = enable
        self._spi = spidev.SpiDev()
        self._fd = -1

    def open(self) -> None:
        if self._fd >= 0:
            return
        try:
            self._open_node()
            self._fd = self._spi.fileno()
            # Opening is not exclusive, and a second user would change our clock.
            fcntl.flock(self._fd, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self._spi.mode = 0
            self._spi.bits_per_word = 8
            self._spi.lsbfirst = False
        except OSError as error:
            self.close()
            raise self._explain(error) from None

    def _open_node(self) -> None:
        if hasattr(self._spi, "open_path"):
            self._spi.open_path(self._device)
        # Debian 13's spidev opens a node only by its numbers, so a udev rule's link is followed to its name.
        elif numbers := _NODE.fullmatch(os.path.realpath(self._device)):
            self._spi.open(*map(int, numbers.groups()))
        else:
            os.close(os.open(self._device, os.O_PATH))  # a missing node has its own advice
            raise OSError(errno.ENOTTY, "this version of spidev knows a bus only by the kernel's name for it")

    def set_clock(self, spi_hz: int) -> None:
        # The package's max_speed_hz skips the call when it believes that nothing changed.
        fcntl.ioctl(self._fd, SPI_IOC_WR_MAX_SPEED_HZ, struct.pack("I", spi_hz))

    def write(self, data: bytes | memoryview) -> None:
        # The package's own writes split long data or keep the GIL. This is one transfer or an error.
        if os.write(self._fd, data) != len(data):
            raise OSError(errno.EIO, "the transfer was cut short")

    def close(self) -> None:
        self._fd = -1
        self._spi.close()

    def _explain(self, error: OSError) -> LeddError:
        device = self._device
        if error.errno in (errno.ENOENT, errno.ENXIO, errno.ENODEV):
            return LeddError(
                "no_device",
                f"{device} does not exist. Turn the SPI bus on with {self._enable} in config.txt and reboot, "
                'or set device = "sim" to try ledd without hardware.',
            )
        if error.errno in (errno.EACCES, errno.EPERM):
            return LeddError(
                "no_permission",
                f"no permission to open {device}. Join the group spi with `sudo usermod -aG spi $USER`, "
                "then log in again.",
            )
        if error.errno == errno.EWOULDBLOCK:
            return LeddError(
                "bus_in_use",
                f"{device} is in use by another ledd. Stop that one first (`sudo systemctl stop ledd`).",
            )
        return LeddError(
            "bad_device",
            f"cannot use {device} as an SPI bus: {error.strerror}. "
            "Set device to a node such as /dev/spidev0.0.",
        )
