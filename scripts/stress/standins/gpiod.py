"""As much of libgpiod as a relay uses. Each change of a pin is logged in the chip's node."""

import os
import time
from contextlib import nullcontext
from types import SimpleNamespace

line = SimpleNamespace(Direction=SimpleNamespace(OUTPUT=1), Value=SimpleNamespace(ACTIVE=1, INACTIVE=0))
LineSettings = SimpleNamespace
# Opened once, because a pin that has been taken needs no more descriptors, and the soak runs short of them.
_log = os.open(f"{os.environ['STANDIN_ROOT']}/dev/gpiochip0", os.O_WRONLY | os.O_APPEND)


def Chip(path):
    info = SimpleNamespace(label="pinctrl-bcm2711", num_lines=58)
    return nullcontext(SimpleNamespace(get_info=lambda: info))


def _note(pin, level):
    os.write(_log, f"{time.monotonic()} {pin} {level}\n".encode())


def request_lines(device, settings, consumer):
    ((pin, setting),) = settings.items()
    _note(pin, setting.output_value)
    return SimpleNamespace(set_value=_note, release=lambda: _note(pin, "released"))
