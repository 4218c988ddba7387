"""The function beneath Adafruit's libraries, in `neopixel_write` and in their module for the Pi 5."""

from ledd.compat._output import Output, gpio_of

__all__ = ["free_pio", "neopixel_write"]
_outputs: dict[object, Output] = {}


def neopixel_write(gpio: object, buf: bytes | bytearray) -> None:
    """Show bytes that are in the order of the strip's wire."""
    number = gpio_of(gpio)
    if number not in _outputs:
        _outputs[number] = Output(number, None)
    _outputs[number].show_wire(lambda: bytes(buf))


def free_pio() -> None:
    while _outputs:
        _outputs.popitem()[1].close()
