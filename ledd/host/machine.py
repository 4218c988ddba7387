"""Facts about this machine, read from its file tree."""

import os
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

from ledd.wire.boards import Board, identify_board

_CONTROLLERS = ("brcm,bcm2835-spi", "brcm,bcm2835-aux-spi", "snps,dw-apb-ssi")
_SPIDEV_NAMES = ("spidev", "dh2228fv")
_MAX_SENSORS = 16


@dataclass(frozen=True)
class Machine:
    """Reads facts from a file tree: this machine's, or one that stands in for it."""

    root: Path = Path("/")

    def path(self, name: str) -> Path:
        return self.root / name.lstrip("/")

    def read_bytes(self, name: str) -> bytes | None:
        """Return a file's content, or None if it cannot be read."""
        try:
            # Every status comes here. A Path would intern each part of the name anew, and that churn makes
            # Python rebuild its table of such strings again and again, at twice the size.
            with FileIO(os.path.join(self.root, name.lstrip("/"))) as file:  # noqa: PTH118
                return file.readall()
        except (OSError, ValueError):  # a name from a damaged file can contain a zero byte
            return None

    def read(self, name: str) -> str:
        """Return a file's text, which is empty if it cannot be read."""
        return (self.read_bytes(name) or b"").decode(errors="replace").replace("\0", " ").strip()

    def _device_tree(self, name: str) -> str:
        # Under the service's ProcSubset=pid only the first of these exists.
        return self.read(f"/sys/firmware/devicetree/base/{name}") or self.read(f"/proc/device-tree/{name}")

    def identity(self) -> str:
        """Return what tells this machine from others. Many Pis share one hostname, and that can change."""
        return self.read("/etc/machine-id") or os.uname().nodename

    def unit_file(self, unit: str) -> str | None:
        """Return where a systemd unit is installed, unless it is masked."""
        for folder in ("/etc", "/usr/lib", "/lib"):
            if os.path.lexists(self.path(name := f"{folder}/systemd/system/{unit}")):
                return None if self.path(name).is_char_device() else name
        return None

    def model(self) -> str:
        return self._device_tree("model")

    def board(self) -> Board:
        return identify_board(self.model(), self._device_tree("compatible"))

    def bufsiz(self) -> int | None:
        """Return the longest write that spidev takes now, whatever the boot files say."""
        text = self.read("/sys/module/spidev/parameters/bufsiz")
        return int(text) if text.isdigit() else None

    def mount_points_in_fstab(self) -> list[str]:
        rows = (line.partition("#")[0].split() for line in self.read("/etc/fstab").splitlines())
        return [row[1].rstrip("/") for row in rows if len(row) > 1]

    def under_voltage(self) -> bool | None:
        """Return whether the firmware reports a weak supply, or None where it has no such sensor."""
        for folder in (f"/sys/class/hwmon/hwmon{number}" for number in range(_MAX_SENSORS)):
            if self.read(f"{folder}/name") == "rpi_volt":
                return {"0": False, "1": True}.get(self.read(f"{folder}/in0_lcrit_alarm"))
        return None

    def other_spi_devices(self, bus: int) -> dict[str, str]:
        """Return the driver's name for each device on a bus that is not spidev's, such as a display."""
        folder, found = f"/sys/class/spi_master/spi{bus}", {}
        for device in sorted(self.path(folder).glob(f"spi{bus}.*")):
            name = self.read(f"{folder}/{device.name}/modalias").rpartition(":")[2]
            if name not in _SPIDEV_NAMES and not (device / "spidev").exists():
                found[device.name] = name or "a device"
        return found

    def has_dma(self, bus: int) -> bool | None:
        """Return whether a bus was granted DMA, or None for a controller of which ledd cannot tell."""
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
