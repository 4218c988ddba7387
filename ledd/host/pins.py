"""Which GPIO pins the SPI buses and their usual rivals claim. The kernel refuses a second claim. No I/O."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ledd.host.config_txt import BootConfig
from ledd.wire.boards import Board

ONE_CHIP_SELECT = "dtoverlay=spi0-1cs"
"""Turns bus 0 on without its second chip select, GPIO7, which is another bus's clock."""


class Clash(NamedTuple):
    gpio: int
    owner: str


def _select_pins(board: Board, config: BootConfig, bus: int, chip_selects: int) -> set[int]:
    moved = config.moved_selects(bus)
    return {moved.get(at, gpio) for at, gpio in enumerate(board.ports[bus].select_gpios[:chip_selects])}


def _bus_pins(board: Board, config: BootConfig, bus: int, chip_selects: int) -> set[int]:
    mosi = board.ports[bus].mosi_gpio
    # On every bus MISO and the clock are MOSI's neighbours.
    return {mosi - 1, mosi, mosi + 1, *_select_pins(board, config, bus, chip_selects)}


def usual_chip_selects(bus: int) -> int:
    """Return how many chip selects a bus gets from the line that ledd advises for it."""
    return 2 if bus == 0 else 1


def enabled_buses(board: Board, config: BootConfig) -> dict[int, int]:
    """Return the number of chip selects of each bus that config.txt turns on."""
    return {bus: count for bus in board.ports if (count := config.chip_selects(bus)) is not None}


def _other_claims(board: Board, config: BootConfig) -> Iterator[tuple[str, set[int]]]:
    if any(map(config.is_on, ("i2c_arm", "i2c", "i2c1"))):
        yield "I2C (dtparam=i2c_arm=on)", {2, 3}
    if config.is_on("i2s"):
        yield "I2S (dtparam=i2s=on)", {18, 19, 20, 21}
    if board.name != "pi5" and config.number("enable_uart"):
        yield "the serial port (enable_uart=1)", {14, 15}
    if board.name == "pi5" and (
        config.is_on("uart0") or config.is_on("uart0_console") or "uart0-pi5" in config.overlays
    ):
        yield "the serial port (uart0)", {14, 15}
    if any(overlay in ("w1-gpio", "w1-gpio-pi5") for overlay in config.overlays):
        yield "1-Wire (dtoverlay=w1-gpio)", {4}


def find_clash(board: Board, config: BootConfig, buses: Mapping[int, int], bus: int) -> Clash | None:
    """Return a pin of `bus` that something else claims. `buses` gives each bus's number of chip selects."""
    pins = {each: _bus_pins(board, config, each, count) for each, count in buses.items()}
    wanted = pins.pop(bus)
    claims = [(f"SPI bus {other}", taken) for other, taken in pins.items()]
    for owner, taken in (*claims, *_other_claims(board, config)):
        if shared := wanted & taken:
            return Clash(min(shared), owner)
    return None


def find_owner(board: Board, config: BootConfig, buses: Mapping[int, int], gpio: int) -> str | None:
    """Return what claims a pin, if anything does. `buses` gives each bus's number of chip selects."""
    for bus, count in buses.items():
        if gpio in _select_pins(board, config, bus, count):
            return f"SPI bus {bus}, as a chip select"
        if gpio in _bus_pins(board, config, bus, count):
            return f"SPI bus {bus}"
    return next((owner for owner, pins in _other_claims(board, config) if gpio in pins), None)
