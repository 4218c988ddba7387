"""A Pi as a file tree, with stand-in SPI devices (see standin.c)."""

import ctypes
import mmap
import os
import struct
import subprocess
from pathlib import Path
from typing import NamedTuple

MHZ = 1_000_000
# From the boards' device trees: model, SoC, SPI controller, and the parent clocks that it may have.
MODELS = {
    "zero": ("Raspberry Pi Zero W Rev 1.1", "bcm2835", "brcm,bcm2835-spi", (400 * MHZ, 250 * MHZ)),
    "pi1": ("Raspberry Pi Model B Plus Rev 1.2", "bcm2835", "brcm,bcm2835-spi", (250 * MHZ,)),
    "pi2": ("Raspberry Pi 2 Model B Rev 1.1", "bcm2836", "brcm,bcm2835-spi", (250 * MHZ,)),
    "pi3": ("Raspberry Pi 3 Model B Plus Rev 1.3", "bcm2837", "brcm,bcm2835-spi", (400 * MHZ, 250 * MHZ)),
    "pi4": ("Raspberry Pi 4 Model B Rev 1.4", "bcm2711", "brcm,bcm2835-spi", (500 * MHZ, 550 * MHZ)),
    "pi5": ("Raspberry Pi 5 Model B Rev 1.0", "bcm2712", "snps,dw-apb-ssi", (200 * MHZ,)),
    "generic": ("Some Other Board", "other", "other,spi", (0,)),
}
STOCK_CONFIG = "dtparam=audio=on\ndtparam=spi=on\ndtoverlay=vc4-kms-v3d\n\n[cm4]\notg_mode=1\n\n[all]\n"
PINNED = {"zero": "core_freq=250\n", "pi3": "core_freq=250\n", "pi4": "core_freq=500\ncore_freq_min=500\n"}
_RECORD = struct.Struct("QQdII")


def build_standin(folder):
    library = Path(folder) / "standin.so"
    source = Path(__file__).with_name("standin.c")
    subprocess.run(
        ["cc", "-O2", "-Wall", "-U_FORTIFY_SOURCE", "-shared", "-fPIC", "-o", library, source], check=True
    )
    return library


class Transfer(NamedTuple):
    start_s: float
    wire_s: float
    clock_hz: float
    size: int
    data: bytes


class Knobs(ctypes.Structure):
    _names = (
        "request_hz parent_hz bufsiz stretch_permille open_errno write_errno stall_ms keep_data fallen_hz"
    )
    _fields_ = tuple((name, ctypes.c_uint32) for name in _names.split())


class Device:
    def __init__(self, path, parent_hz, bufsiz):
        self.path = path
        self.log = Path(f"{path}.log")
        self.log.touch()
        path.write_bytes(bytes(Knobs(125 * MHZ, parent_hz, bufsiz, 1000, 0, 0, 0, 1)))
        path.chmod(0o660)
        with path.open("r+b") as file:
            self.knobs = Knobs.from_buffer(mmap.mmap(file.fileno(), 0))
        self.read_bytes = 0
        self._seen = []

    def new_transfers(self):
        """Those that have begun since the last call."""
        with self.log.open("rb") as file:
            file.seek(self.read_bytes)
            raw = file.read()
        found, at = [], 0
        while at + _RECORD.size <= len(raw):
            start_ns, wire_ns, clock_hz, size, kept = _RECORD.unpack_from(raw, at)
            end = at + _RECORD.size + kept
            if end > len(raw):
                break
            found.append(Transfer(start_ns / 1e9, wire_ns / 1e9, clock_hz, size, raw[end - kept : end]))
            at = end
        self.read_bytes += at
        return found

    def transfers(self):
        self._seen += self.new_transfers()
        return list(self._seen)

    def frames(self):
        """The transfers that hold a pulse. Probes of the clock do not."""
        return [transfer for transfer in self.transfers() if any(transfer.data)]


class Pi:
    def __init__(self, root, standin, board="pi5", *, parent_hz=None, bufsiz=65536, buses=(0,)):
        self.root = Path(root)
        self.standin = standin
        model, soc, controller, parents = MODELS[board]
        self.write("sys/firmware/devicetree/base/model", f"{model}\0")
        self.write("sys/firmware/devicetree/base/compatible", f"raspberrypi,board\0brcm,{soc}\0")
        self.write("sys/module/spidev/parameters/bufsiz", f"{bufsiz}\n")
        self.write("boot/firmware/cmdline.txt", "console=tty1 root=PARTUUID=1234-02 rootwait\n")
        self.write("boot/firmware/config.txt", STOCK_CONFIG + PINNED.get(board, ""))
        self.write("etc/group", f"spi:x:{os.getgid()}:\n")
        (self.root / "dev").mkdir()
        self.buses = {}
        for bus in buses:
            self.write(f"sys/class/spi_master/spi{bus}/device/of_node/compatible", f"{controller}\0")
            self.write(f"sys/class/spi_master/spi{bus}/device/dma:tx/in_use", "1\n")
            self.write(f"sys/class/spi_master/spi{bus}/spi{bus}.0/modalias", "spi:spidev\n")
            self.buses[bus] = Device(self.root / f"dev/spidev{bus}.0", parent_hz or parents[0], bufsiz)
        self.bus = self.buses.get(0)

    def write(self, name, text):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        return path

    @property
    def env(self):
        return os.environ | {"LD_PRELOAD": str(self.standin), "STANDIN_ROOT": str(self.root)}
