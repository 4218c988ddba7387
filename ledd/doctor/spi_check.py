"""The check that each strip's SPI bus is on, or can be turned on without taking another's pins."""

from collections.abc import Iterable

from ledd.config.schema import bus_number
from ledd.config.strips import StripSetup
from ledd.doctor.findings import Finding
from ledd.host.boot_files import BootFiles
from ledd.host.pins import ONE_CHIP_SELECT, enabled_buses, find_clash, usual_chip_selects
from ledd.wire.boards import Board


class SpiCheck:
    """Checks the strips in turn, and counts the buses that it would turn on as on."""

    def __init__(self, board: Board, strips: Iterable[StripSetup], files: BootFiles) -> None:
        self._board = board
        self._files = files
        self._devices = [strip.config.device for strip in strips]
        self._buses = enabled_buses(board, files.config)

    def check(self, strip: StripSetup) -> Finding:
        device, bus = strip.config.device, bus_number(strip.config.device)
        if bus == 10 and self._board.name == "pi5":
            return Finding("spi", False, f"{device} is not on the header.", 'Set device = "/dev/spidev0.0".')
        if self._files.machine.path(device).exists():
            if bus is not None and bus in self._board.ports:
                self._buses.setdefault(bus, 1)
            return Finding("spi", True, f"{device} exists.")
        missing = f"{device} does not exist"
        if bus is None or bus not in self._board.ports:
            fix = 'Set device to a bus that this board has, or to "sim".'
            return Finding("spi", False, f"{missing}, and ledd knows no such bus on this board.", fix)

        buses, lines = self._with(bus)
        if int(device.rpartition(".")[2]) >= buses[bus] > 0:
            fix = f'Set device = "/dev/spidev{bus}.0". The strip does not use the chip select.'
            return Finding("spi", False, f"{missing}: the bus gets no such chip select.", fix)
        if clash := find_clash(self._board, self._files.config, buses, bus):
            detail = f"{missing}, and bus {bus} cannot work: {clash.owner} has its GPIO{clash.gpio}."
            return Finding(
                "spi", False, detail, "Turn that off in config.txt, or give the strip another bus."
            )
        self._buses = buses
        if not lines:
            fix = "Reboot. If it stays missing, an overlay has taken the bus, or the chip select is wrong."
            return Finding("spi", False, f"{missing}, though config.txt turns the bus on.", fix)
        cause = "the bus is off" if self._board.ports[bus].enable in lines else "GPIO7 is claimed twice"
        fix = f"Add {' and '.join(lines)} to {self._files.folder}/config.txt and reboot."
        return Finding("spi", False, f"{missing}: {cause}.", fix, lines)

    def _with(self, bus: int) -> tuple[dict[int, int], tuple[str, ...]]:
        """Return the buses as they would be with this one on, and the config.txt lines for that."""
        buses, lines = dict(self._buses), []
        if bus not in buses:
            buses[bus] = usual_chip_selects(bus)
            lines.append(self._board.ports[bus].enable)
        needs_gpio7 = any(self._board.ports[other].mosi_gpio == 6 for other in buses)
        if needs_gpio7 and buses.get(0) == 2 and not self._second_select_in_use():
            buses[0] = 1
            lines.append(ONE_CHIP_SELECT)
        return buses, tuple(lines)

    def _second_select_in_use(self) -> bool:
        return "/dev/spidev0.1" in self._devices or "spi0.1" in self._files.machine.other_spi_devices(0)
