"""Run one other library flat out: `python -m scripts.benchmarks.peer NAME COUNT SECONDS`.

Each gets its fastest path and, where it keeps its own pixels, is not charged for setting them.
"""

import json
import os
import sys
import time
import warnings

import numpy as np


def adafruit_strip(bus, count):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Blinka warns on a machine that is no board of its own
        from neopixel_spi import NeoPixel_SPI
    return NeoPixel_SPI(bus, count, auto_write=False)


class PureIoBus:
    """busio.SPI refuses a machine that is no board, so this calls what it calls on a Pi."""

    def __init__(self):
        os.environ["SPI_BUFSIZE"] = "65536"
        from Adafruit_PureIO.spi import SPI

        self._spi = SPI(os.environ["STANDIN_ROOT"] + "/dev/spidev0.0")

    def configure(self, baudrate, **mode):
        self._spi.max_speed_hz = self.frequency = baudrate

    def write(self, data):
        self._spi.writebytes(data)

    def try_lock(self):
        return True

    def unlock(self):
        pass


def adafruit(pixels):
    strip = adafruit_strip(PureIoBus(), len(pixels))
    strip[:] = pixels.tolist()
    return strip.show


def rpi5(pixels):
    from rpi5_ws2812.ws2812 import WS2812SpiDriver

    driver = WS2812SpiDriver(0, 0, len(pixels))
    return lambda: driver.write(pixels)


def pi5neo(pixels):
    from pi5neo import Pi5Neo

    strip = Pi5Neo("/dev/spidev0.0", len(pixels), quiet_mode=True)
    for led, pixel in enumerate(pixels.tolist()):
        strip.set_led_color(led, *pixel)
    return lambda: strip.update_strip(sleep_duration=None)


PEERS = {"rpi5-ws2812": rpi5, "adafruit neopixel-spi": adafruit, "Pi5Neo": pi5neo}

if __name__ == "__main__":
    name, count, seconds = sys.argv[1:]
    show = PEERS[name](np.random.default_rng(0).integers(0, 256, (int(count), 3), np.uint8))
    show()
    frames, start, cpu = 0, time.monotonic(), time.process_time()
    while not frames or time.monotonic() < start + float(seconds):
        show()
        frames += 1
    elapsed, cpu = time.monotonic() - start, time.process_time() - cpu
    print(json.dumps({"start": start, "frames": frames, "fps": frames / elapsed, "cpu_s": cpu / frames}))
