"""The real libraries from PyPI, each with a mock in place of its hardware layer, which records the wire."""

import importlib
import sys
from array import array
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

from tests.rig.tools import need_module


def _load(name, **mocks):
    with patch.dict(sys.modules, mocks):
        return importlib.import_module(name)


def _from_spi(data, one):
    """These libraries send a byte for each bit, and zeros for the reset."""
    bits = "".join("1" if byte == one else "0" for byte in bytes(data) if byte)
    return int(bits, 2).to_bytes(len(bits) // 8)


def _from_apa102(data, count):
    """The light of each channel: its level, times its LED's 5-bit brightness."""
    assert data[:4] == bytes(4)
    leds = [data[at : at + 4] for at in range(4, 4 + 4 * count, 4)]
    assert all(led[0] >> 5 == 0b111 for led in leds)
    return bytes(round(level * (led[0] & 31) / 31) for led in leds for level in led[1:])


class _CLayer:
    """ws2811.c and its SWIG wrapper. The constants and the range checks are those of the compiled module."""

    def __init__(self, wire):
        self._wire, self._real = wire, need_module("_rpi_ws281x")
        self._unused = self._real.new_ws2811_channel_t()

    def __getattr__(self, name):
        if not name.startswith(("ws2811_t_", "ws2811_channel_t_")):
            return getattr(self._real, name)
        field = name.split("_t_", 1)[1][:-4]
        if name.endswith("_get"):
            return lambda owner: getattr(owner, field)

        def set_field(owner, value):
            if field == "brightness":
                getattr(self._real, name)(self._unused, value)
            setattr(owner, field, value)

        return set_field

    def new_ws2811_t(self):
        return SimpleNamespace(channel=[SimpleNamespace(), SimpleNamespace()])

    def ws2811_channel_get(self, leds, number):
        return leds.channel[number]

    def ws2811_init(self, leds):
        for channel in leds.channel:
            channel.leds = [0] * channel.count
        return 0

    def ws2811_led_get(self, channel, led):
        return channel.leds[led] if led < channel.count else self._real.ws2811_led_get(self._unused, led)

    def ws2811_led_set(self, channel, led, color):
        self._real.ws2811_led_set(self._unused, led, color)
        if led < channel.count:
            channel.leds[led] = color

    def ws2811_render(self, leds):
        (channel,) = (each for each in leds.channel if each.count)
        kind, scale = channel.strip_type, channel.brightness + 1
        shifts = [kind >> 16 & 255, kind >> 8 & 255, kind & 255] + [kind >> 24] * (kind >> 28 > 0)
        levels = (color >> shift & 255 for color in channel.leds for shift in shifts)
        self._wire.append(bytes(channel.gamma[level * scale >> 8] for level in levels))
        return 0


def rpi_ws281x(wire):
    module = need_module("rpi_ws281x.rpi_ws281x")
    return patch.multiple(module, ws=_CLayer(wire), atexit=MagicMock()), module


def neopixel(wire):
    writer = SimpleNamespace(neopixel_write=lambda pin, data: wire.append(bytes(data)))
    mocks = {name: MagicMock() for name in ("board", "digitalio", "microcontroller")}
    return _load("neopixel", neopixel_write=writer, **mocks)


def neopixel_spi(wire):
    device = MagicMock()
    bus = device.SPIDevice().__enter__()
    bus.frequency, bus.write = 6_400_000, lambda data: wire.append(_from_spi(data, 0xF0))
    return _load("neopixel_spi", busio=MagicMock(), **{"adafruit_bus_device.spi_device": device})


def pi5neo(wire):
    spidev = MagicMock()
    spidev.SpiDev().xfer3 = lambda data: wire.append(_from_spi(data, 0xF8))
    return _load("pi5neo", spidev=spidev)


def rpi5_ws2812(wire):
    spidev = MagicMock()
    spidev.SpiDev().writebytes2 = lambda data: wire.append(_from_spi(data, 0xFC))
    return _load("rpi5_ws2812.ws2812", spidev=spidev)


def blinkt(wire):
    """It clocks its bits out by hand: 32 before its 8 LEDs, and 36 after."""
    pins, bits = {}, []

    def output(pin, level):
        pins[pin] = level
        if (pin, level) == (24, 1):
            bits.append("1" if pins[23] else "0")
        if len(bits) == 32 + 8 * 32 + 36:
            wire.append(_from_apa102(int("".join(bits[:-36]), 2).to_bytes(36), 8))
            bits.clear()

    rpi = MagicMock()
    rpi.GPIO.output = output
    return _load("blinkt", RPi=rpi, atexit=MagicMock(), **{"RPi.GPIO": rpi.GPIO})


def _blinka(wire, count):
    """Blinka's modules, with a bus that takes what Blinka's own takes."""

    def write(data):
        if len(data) >= 4 * count:  # apa102_pi sends the zeros around its LEDs in writes of their own
            data = array("B", data).tobytes()
            wire.append(_from_apa102(data.rjust(4 + 4 * count, b"\0"), count))

    names = "adafruit_bitbangio adafruit_bus_device.spi_device board busio digitalio microcontroller"
    mocks = {name: MagicMock() for name in names.split()}
    mocks["busio"].SPI().write = mocks["adafruit_bitbangio"].SPI().write = write
    return mocks | {"microcontroller.pin": SimpleNamespace(spiPorts=[(0, 11, 10, 9)])}


def apa102_pi(wire, count):
    return _load("apa102_pi.driver.apa102", logging=MagicMock(), **_blinka(wire, count))


def adafruit_dotstar(wire, count):
    return _load("adafruit_dotstar", **_blinka(wire, count))
