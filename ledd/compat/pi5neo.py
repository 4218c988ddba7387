"""The interface of `pi5neo` 1.1."""

import re
import time
from dataclasses import dataclass, replace
from enum import Enum
from typing import Self

from ledd.compat._output import SPI_PINS, Output

__all__ = ["EPixelType", "LEDColor", "Pi5Neo"]


class EPixelType(Enum):
    RGB, GRB, RGBW, GRBW = "RGB", "GRB", "RGBW", "GRBW"


@dataclass
class LEDColor:
    red: int = 0
    green: int = 0
    blue: int = 0
    white: int = 0


class Pi5Neo:
    """The clock is the daemon's business, and is ignored."""

    def __init__(
        self,
        spi_device: str = "/dev/spidev0.0",
        num_leds: int = 10,
        spi_speed_khz: int = 800,
        pixel_type: EPixelType = EPixelType.GRB,
        quiet_mode: bool = False,
    ) -> None:
        if not isinstance(pixel_type, EPixelType):
            raise ValueError(f"pixel_type must be an EPixelType, not {pixel_type!r}")
        self.num_leds, self.pixel_type, self.quiet_mode = num_leds, pixel_type, quiet_mode
        self.open_spi_device(spi_device)
        self.clear_strip()
        self.update_strip()

    def open_spi_device(self, device_path: str) -> bool:
        bus = re.search(r"spidev([0-9]+)", device_path)
        pin = SPI_PINS.get(int(bus[1]) if bus else 0, device_path)
        self.__output = Output(pin, None, device=device_path)
        return True

    def fill_strip(self, red: int = 0, green: int = 0, blue: int = 0, white: int = 0) -> None:
        self.led_state = [LEDColor(red, green, blue, white) for _ in range(self.num_leds)]

    def clear_strip(self) -> None:
        self.fill_strip()

    def set_led_color(self, index: int, red: int, green: int, blue: int, white: int = 0) -> bool:
        if inside := 0 <= index < self.num_leds:
            self.led_state[index] = LEDColor(red, green, blue, white)
        return inside

    def set_led_color_object(self, index: int, color: LEDColor) -> bool:
        return self.set_led_color(index, color.red, color.green, color.blue, color.white)

    def get_led_color(self, index: int) -> LEDColor | None:
        return replace(self.led_state[index]) if 0 <= index < self.num_leds else None

    def update_strip(self, sleep_duration: float | None = 0.1) -> None:
        """Show the LEDs, and then pause. Scripts rely on the pause for their pace."""
        order = self.pixel_type.name.lower()

        def levels() -> bytes:
            colors = ((led.red, led.green, led.blue, led.white)[: len(order)] for led in self.led_state)
            return bytes(level & 0xFF for color in colors for level in color)

        self.__output.show(levels, order)
        time.sleep(sleep_duration or 0)

    def close(self) -> None:
        self.__output.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear_strip()
        self.update_strip(None)
        self.close()
