"""Facts about this machine, read from its file tree."""

import os
from dataclasses import dataclass
from pathlib import Path

from ledd.wire.boards import Board, identify_board

_CONTROLLERS = ("brcm,bcm2835-spi", "brcm,bcm2835-aux-spi", "snps,dw-apb-ssi")


@dataclass(frozen=True)
class Machine:
    root: Path = Path("/")

    def path(self, name: str) -> Path:
        return self.root / name.lstrip("/")

    def read(self, name: str) -> str:
        """A file's text; empty if it cannot be read."""
        try:
            return self.path(name).read_bytes().decode(errors="replace").replace("\0", " ").strip()
        except OSError:
            return ""

    def _device_tree(self, name: str) -> str:
        # Under the service's ProcSubset=pid only the first of these exists.
        return self.read(f"/sys/firmware/devicetree/base/{name}") or self.read(f"/proc/device-tree/{name}")

    def model(self) -> str:
        return self._device_tree("model")

    def board(self) -> Board:
        return identify_board(self.model(), self._device_tree("compatible"))

    def bufsiz(self) -> int | None:
        """The longest write that spidev takes now, whatever the boot files say."""
        text = self.read("/sys/module/spidev/parameters/bufsiz")
        return int(text) if text.isdigit() else None

    def boot_dir(self) -> str:
        """Before Bookworm the boot files are in /boot."""
        old = self.read("/boot/config.txt") and not self.read("/boot/firmware/config.txt")
        return "/boot" if old else "/boot/firmware"

    def has_dma(self, bus: int) -> bool | None:
        """None for a controller of which ledd cannot tell."""
        folder = f"/sys/class/spi_master/spi{bus}/device"
        if not any(name in self.read(f"{folder}/of_node/compatible") for name in _CONTROLLERS):
            return None
        try:
            os.close(os.open(self.path(f"{folder}/dma:tx"), os.O_PATH | os.O_NOFOLLOW))
        except FileNotFoundError:
            return False
        except OSError:
            return None
        return True

    def buses_without_dma(self) -> frozenset[int]:
        return frozenset(bus for bus in range(11) if self.has_dma(bus) is False)
