"""The Raspberry Pi boards: their SPI parent clocks and buses (Linux 6.12 and its device trees)."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

MHZ = 1_000_000
# Under 96 bytes the controller leaves DMA and idles between bytes.
MIN_TRANSFER_BYTES = 96
# Past this the DMA driver splits a transfer without saying so.
MAX_TRANSFER_BYTES = 65_532
DEFAULT_BUFSIZ = 4096
# The Pi 5's driver splits nothing. This is as much as ledd asks the kernel to set aside for spidev.
MAX_BUFSIZ = 1 << 20
ENABLE_SPI0 = "dtparam=spi=on"
# The furthest that any Pi's clock falls. A container hides which board it runs on, so there it is assumed.
WORST_SLOWDOWN = 550 / 200

_HEADER_PINS = {2: 3, 3: 5, 6: 31, 7: 26, 10: 19, 11: 23, 14: 8, 15: 10, 20: 38, 21: 40}


@dataclass(frozen=True)
class SpiPort:
    """One SPI bus on the header."""

    mosi_gpio: int
    select_gpios: tuple[int, ...]
    enable: str
    """The config.txt line that turns it on."""
    dma: bool = True

    @property
    def clock_pin(self) -> str:
        return f"GPIO{self.mosi_gpio + 1} (header pin {_HEADER_PINS[self.mosi_gpio + 1]})"

    @property
    def header_pin(self) -> int:
        return _HEADER_PINS[self.mosi_gpio]

    @property
    def data_pin(self) -> str:
        return f"GPIO{self.mosi_gpio} (header pin {self.header_pin})"


@dataclass(frozen=True)
class Board:
    """A family of Pis that share their SPI clocks and buses."""

    name: str
    title: str
    parents_hz: tuple[int, ...] = ()
    """Every parent clock that it may have, the default first; none if unknown."""
    ports: Mapping[int, SpiPort] = field(default_factory=dict)
    pin_core: tuple[str, ...] = ()
    """The config.txt lines that stop the firmware lowering the parent clock at idle."""
    idle_hz: int | None = None
    """What the core clock falls to at idle. None where the SPI clock does not come from it."""
    max_transfer_bytes: int = MAX_TRANSFER_BYTES


_SPI0 = SpiPort(10, (8, 7), ENABLE_SPI0)
_SPI1 = SpiPort(20, (18, 17, 16), "dtoverlay=spi1-1cs")
_EARLY = {0: _SPI0, 1: replace(_SPI1, dma=False)}
_PI4 = _EARLY | {
    bus: SpiPort(gpio, selects, f"dtoverlay=spi{bus}-1cs", dma=False)
    for bus, gpio, selects in ((3, 2, (0, 24)), (4, 6, (4, 25)), (5, 14, (12, 26)), (6, 20, (18, 27)))
}
_PI5 = {0: _SPI0, 1: _SPI1} | {
    bus: SpiPort(gpio, selects, f"dtoverlay=spi{bus}-1cs-pi5")
    for bus, gpio, selects in ((2, 2, (0, 24)), (3, 6, (4, 25)), (5, 14, (12, 26)))
}

BOARDS = {
    board.name: board
    for board in (
        Board("zero", "Pi Zero", (400 * MHZ, 250 * MHZ), _EARLY, ("core_freq=250",), 250 * MHZ),
        Board("pi1", "Pi 1", (250 * MHZ,), _EARLY, (), 250 * MHZ),
        Board("pi2", "Pi 2", (250 * MHZ,), _EARLY, (), 250 * MHZ),
        Board("pi3", "Pi 3", (400 * MHZ, 250 * MHZ), _EARLY, ("core_freq=250",), 250 * MHZ),
        Board("pi4", "Pi 4", (500 * MHZ, 550 * MHZ), _PI4, ("core_freq=500", "core_freq_min=500"), 200 * MHZ),
        Board("pi5", "Pi 5", (200 * MHZ,), _PI5, max_transfer_bytes=MAX_BUFSIZ),
        Board("generic", "unknown board"),
    )
}

_SOCS = {"bcm2712": "pi5", "bcm2711": "pi4", "bcm2837": "pi3", "bcm2836": "pi2", "bcm2835": "pi1"}


def identify_board(model: str, compatible: str) -> Board:
    """Name the board from its device tree's `model` and `compatible`."""
    name = next((board for soc, board in _SOCS.items() if soc in compatible), "generic")
    if name in ("pi1", "pi3") and ("Zero" in model or "Module 0" in model):
        return BOARDS["zero"]
    # The later Pi 2 has the Pi 3's chip, but keeps its own clocks.
    return BOARDS["pi2" if name == "pi3" and "Pi 2 " in model else name]


def real_hz(request_hz: int, parent_hz: int) -> float:
    """Return the clock that a request gives. The controller divides by an even number, rounding it up."""
    return parent_hz / (2 * -(-parent_hz // (2 * request_hz)))


def bufsiz_for(size_bytes: int) -> int:
    """Return the `bufsiz` to advise for a write of this size."""
    return max(65_536, 1 << (size_bytes - 1).bit_length())
