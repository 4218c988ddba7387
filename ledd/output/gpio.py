"""One output pin, through the kernel's GPIO character device (the extra `gpio`)."""

import errno
from pathlib import Path
from typing import Any, Protocol

from ledd.base.errors import LeddError
from ledd.base.optional import import_extra

LineKey = tuple[str | None, int]
"""The chip's device, which is None for the Pi's header and "sim" for no pin at all, and the pin's number."""
_FIXES = {
    errno.EACCES: "Run ledd as the service, or join the group gpio with `sudo usermod -aG gpio $USER`.",
    errno.EBUSY: "Something else has that pin; `gpioinfo` names it. Choose another.",
}


class Line(Protocol):
    """An output pin. Its methods raise OSError."""

    def set(self, high: bool) -> None: ...

    def close(self) -> None: ...


class SimLine:
    """The relay of simulated strips."""

    def set(self, high: bool) -> None:
        """Do nothing: there is no pin."""

    def close(self) -> None:
        """Do nothing: there is no pin."""


class GpioLine:
    """A pin that this process holds until it is closed."""

    def __init__(self, device: str | None, number: int, high: bool) -> None:
        self._gpiod: Any = import_extra("gpiod", "gpio", "A supply's relay")
        device, self._offset = (device, number) if device else self._find(number)
        settings = self._gpiod.LineSettings(
            direction=self._gpiod.line.Direction.OUTPUT, output_value=self._value(high)
        )
        self._request = self._gpiod.request_lines(device, {self._offset: settings}, consumer="ledd")

    def _find(self, number: int) -> tuple[str, int]:
        """Return the chip and the offset of a header pin. Which chip has the header differs between Pis."""
        for device in sorted(map(str, Path("/dev").glob("gpiochip*"))):
            with self._gpiod.Chip(device) as chip:
                info = chip.get_info()
                if info.label.startswith(("pinctrl-bcm2", "pinctrl-rp1")) and number < info.num_lines:
                    return device, number
        raise OSError(errno.ENODEV, "no GPIO chip here is a Pi's header")

    def _value(self, high: bool) -> Any:
        return self._gpiod.line.Value.ACTIVE if high else self._gpiod.line.Value.INACTIVE

    def set(self, high: bool) -> None:
        self._request.set_value(self._offset, self._value(high))

    def close(self) -> None:
        self._request.release()


def open_line(key: LineKey, high: bool) -> Line:
    device, number = key
    try:
        return SimLine() if device == "sim" else GpioLine(device, number, high)
    except (OSError, ValueError) as error:
        cause, code = (error.strerror, error.errno or 0) if isinstance(error, OSError) else (error, 0)
        fix = _FIXES.get(code, 'Check gpio, or name the chip with gpio_chip = "/dev/gpiochip0".')
        raise LeddError("bad_gpio", f"cannot use GPIO{number} for a relay: {cause}. {fix}") from None
