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


def _bus_pins(board: Board, bus: int, chip_selects: int) -> set[int]:
    port = board.ports[bus]
    # On every bus MISO and the clock are MOSI's neighbours.
    return {port.mosi_gpio - 1, port.mosi_gpio, port.mosi_gpio + 1, *port.select_gpios[:chip_selects]}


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
    claims = [(f"SPI bus {other}", _bus_pins(board, other, n)) for other, n in buses.items() if other != bus]
    wanted = _bus_pins(board, bus, buses[bus])
    for owner, pins in (*claims, *_other_claims(board, config)):
        if shared := wanted & pins:
            return Clash(min(shared), owner)
    return None
