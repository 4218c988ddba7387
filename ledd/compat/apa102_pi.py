"""The interface of `apa102_pi.driver.apa102` 2.5."""

import logging
from array import array
from math import ceil

from ledd.compat._apa102 import FULL, dimmed
from ledd.compat._output import SPI_PINS, Output

__all__ = ["APA102", "RGB_MAP"]

_WIRE_ORDERS = {"rgb": "bgr", "rbg": "gbr", "grb": "brg", "gbr": "grb", "brg": "rbg", "bgr": "rgb"}
RGB_MAP = {name: [1 + wire.index(letter) for letter in "rgb"] for name, wire in _WIRE_ORDERS.items()}
"""For each of the library's orders, the places of red, green and blue among an LED's four bytes."""


class APA102:
    """The clock and the chip select are the daemon's business, and are ignored."""

    LED_START = 0xE0

    def __init__(
        self,
        num_led: int = 8,
        order: str = "rgb",
        bus_method: str = "spi",
        spi_bus: int = 0,
        mosi: int | None = None,
        sclk: int | None = None,
        ce: int | None = None,
        bus_speed_hz: int = 8_000_000,
        global_brightness: int = 4,
    ) -> None:
        order, bus_method = order.lower(), bus_method.lower()
        if num_led < 1:
            raise ValueError(f"num_led must be at least 1, not {num_led}")
        if order not in RGB_MAP:
            raise ValueError(f"order must be one of {', '.join(RGB_MAP)}, not {order!r}")
        if not 0 <= global_brightness <= FULL:
            raise ValueError(f"global_brightness must be from 0 to {FULL}, not {global_brightness}")
        if bus_method == "spi":
            device = f"/dev/spidev{spi_bus}.0"
            self.__output = Output(SPI_PINS.get(spi_bus, device), None, device=device)
        elif bus_method == "bitbang" and mosi != sclk:
            self.__output = Output(mosi, None)
        else:
            raise ValueError("bus_method must be 'spi', or 'bitbang' with two pins as mosi and sclk")
        self.num_led, self.global_brightness = num_led, global_brightness
        self.rgb, self.__order = RGB_MAP[order], _WIRE_ORDERS[order]
        self.leds = [self.LED_START, 0, 0, 0] * num_led

    def set_global_brightness(self, brigtness: int) -> None:  # the original's spelling
        """Set the brightness of the pixels that are set from now on."""
        self.global_brightness = brigtness

    def set_pixel(self, led_num: int, red: int, green: int, blue: int, bright_percent: float = 100) -> None:
        if 0 <= led_num < self.num_led:
            brightness = ceil(bright_percent * self.global_brightness / 100)
            self.leds[4 * led_num] = self.LED_START | brightness & FULL
            for place, level in zip(self.rgb, (red, green, blue), strict=True):
                self.leds[4 * led_num + place] = level

    def set_pixel_rgb(self, led_num: int, rgb_color: int, bright_percent: float = 100) -> None:
        red, green, blue = (rgb_color >> shift & 0xFF for shift in (16, 8, 0))
        self.set_pixel(led_num, red, green, blue, bright_percent)

    def get_pixel(self, led_num: int) -> dict[str, float] | None:
        if not 0 <= led_num < self.num_led:
            return None
        red, green, blue = (self.leds[4 * led_num + place] for place in self.rgb)
        percent = (self.leds[4 * led_num] & FULL) * 100 / self.global_brightness
        return {"red": red, "green": green, "blue": blue, "brightness": 0, "bright_percent": percent}

    def get_pixel_rgb(self, led_num: int) -> dict[str, float]:
        if not (pixel := self.get_pixel(led_num)):
            raise TypeError(f"led_num must be from 0 to {self.num_led - 1}, not {led_num}")  # as the original
        color = self.combine_color(*(int(pixel[name]) for name in ("red", "green", "blue")))
        return {"rgb_color": color, "brightness": 0, "bright_percent": pixel["bright_percent"]}

    def rotate(self, positions: int = 1) -> None:
        first = positions % self.num_led * 4
        self.leds = [*self.leds[first:], *self.leds[:first]]

    def show(self) -> None:
        self.__output.show(self.__levels, self.__order)

    def __levels(self) -> bytes:
        data = array("B", self.leds)  # refuses a level that is no byte, as the original's bus does
        leds = (data[at : at + 4] for at in range(0, len(data), 4))
        return b"".join(dimmed((led[place] for place in self.rgb), led[0]) for led in leds)

    def clear_strip(self) -> None:
        for led in range(self.num_led):
            self.set_pixel(led, 0, 0, 0)
        self.show()

    def cleanup(self) -> None:
        self.clear_strip()
        self.__output.close()

    @staticmethod
    def combine_color(red: int, green: int, blue: int) -> int:
        return red * 0x10000 + green * 0x100 + blue

    def wheel(self, wheel_pos: int) -> int:
        """Return a hue: green at 0, red at 85, blue at 170, and green again from 255."""
        third = sum(wheel_pos >= start for start in (85, 170))
        rising = 3 * (min(wheel_pos, 255) - 85 * third)
        falling = 255 - rising
        return self.combine_color(*((rising, falling, 0), (falling, 0, rising), (0, rising, falling))[third])

    def dump_array(self) -> None:
        logging.debug(self.leds)
