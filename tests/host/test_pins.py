"""The pins are those of the BCM2711 and RP1 datasheets and of the overlays' README."""

import pytest

from ledd.host.config_txt import BootConfig, read_settings
from ledd.host.pins import find_clash
from ledd.wire.boards import BOARDS

I2C, I2S, ONE_WIRE = "I2C (dtparam=i2c_arm=on)", "I2S (dtparam=i2s=on)", "1-Wire (dtoverlay=w1-gpio)"


def clash(board, text, buses, bus):
    return find_clash(BOARDS[board], BootConfig(read_settings(lambda _: text, None)), buses, bus)


@pytest.mark.parametrize(
    ("board", "text", "bus", "found"),
    [
        ("pi4", "dtparam=i2c_arm=on", 3, (2, I2C)),
        ("pi4", "dtparam=i2c=on", 3, (2, I2C)),
        ("pi4", "dtparam=i2c1=on", 3, (2, I2C)),
        ("pi4", "dtparam=i2c_arm=off", 3, None),
        ("pi4", "dtparam=i2s=on", 1, (18, I2S)),
        ("pi4", "dtparam=i2s=on", 0, None),
        ("pi4", "enable_uart=1", 5, (14, "the serial port (enable_uart=1)")),
        ("pi4", "dtparam=uart0=on", 5, None),
        ("pi5", "enable_uart=1", 5, None),
        ("pi5", "dtparam=uart0=on", 5, (14, "the serial port (uart0)")),
        ("pi5", "dtparam=uart0_console", 5, (14, "the serial port (uart0)")),
        ("pi5", "dtoverlay=uart0-pi5", 5, (14, "the serial port (uart0)")),
        ("pi4", "dtoverlay=w1-gpio", 4, (4, ONE_WIRE)),
        ("pi5", "dtoverlay=w1-gpio-pi5", 3, (4, ONE_WIRE)),
        ("pi4", "dtoverlay=vc4-kms-v3d", 4, None),
    ],
)
def test_a_bus_clashes_with_whatever_has_one_of_its_pins(board, text, bus, found):
    assert clash(board, text, {bus: 1}, bus) == found


def test_bus_0_has_the_clock_of_bus_4_as_its_second_chip_select():
    assert clash("pi4", "", {0: 2, 4: 1}, 4) == (7, "SPI bus 0")
    assert clash("pi4", "", {0: 1, 4: 1}, 4) is None
