"""The interface of `rpi5_ws2812.ws2812` 0.1."""

from abc import ABC, abstractmethod
from importlib import import_module
from typing import Any, NamedTuple

from ledd.compat._output import SPI_PINS, Output, reorder

__all__ = ["Color", "Strip", "WS2812SpiDriver", "WS2812StripDriver"]


class Color(NamedTuple):
    r: int
    g: int
    b: int


class WS2812StripDriver(ABC):
    """What a strip draws through. Its pixels are rows of green, red and blue."""

    @abstractmethod
    def write(self, colors: Any) -> None: ...

    @abstractmethod
    def clear(self) -> None: ...

    @abstractmethod
    def get_led_count(self) -> int: ...

    def get_strip(self) -> "Strip":
        return Strip(self)


class WS2812SpiDriver(WS2812StripDriver):
    """Draws on the daemon's strip for this bus."""

    def __init__(self, spi_bus: int, spi_device: int, led_count: int) -> None:
        device = f"/dev/spidev{spi_bus}.{spi_device}"
        self._led_count = led_count
        self.__output = Output(SPI_PINS.get(spi_bus, device), None, device=device)

    def write(self, buffer: Any) -> None:
        view = memoryview(buffer)
        if view.format != "B":
            raise TypeError("the levels must be an array of uint8")
        self.__levels = reorder(view.tobytes(), "grb", "rgb")
        self.__output.show(lambda: self.__levels, "grb")

    def clear(self) -> None:
        self.write(bytes(3 * self._led_count))

    def get_led_count(self) -> int:
        return self._led_count


class Strip:
    """Pixels and a brightness."""

    def __init__(self, backend: WS2812StripDriver) -> None:
        self._backend, self._led_count, self._brightness = backend, backend.get_led_count(), 1.0
        self.set_all_pixels(Color(0, 0, 0))

    def set_pixel_color(self, i: int, color: Color) -> None:
        self._pixels[i] = color

    def set_all_pixels(self, color: Color) -> None:
        self._pixels = [color] * self._led_count

    def set_brightness(self, brightness: float) -> None:
        self._brightness = min(1.0, max(0.0, brightness))

    def get_brightness(self) -> float:
        return self._brightness

    def num_pixels(self) -> int:
        return self._led_count

    def show(self) -> None:
        levels: Any = bytearray(
            int(level * self._brightness) & 0xFF
            for pixel in self._pixels
            for level in (pixel.g, pixel.r, pixel.b)
        )
        if type(self._backend) is not WS2812SpiDriver:  # a script's own driver expects an array
            levels = import_module("numpy").frombuffer(levels, "uint8").reshape(-1, 3)
        self._backend.write(levels)

    def clear(self) -> None:
        self.set_all_pixels(Color(0, 0, 0))
        self._backend.clear()
