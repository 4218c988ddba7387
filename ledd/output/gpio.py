"""One output pin, through the kernel's GPIO character device (the extra `gpio`)."""

from typing import Any, Protocol

from ledd.base.errors import LeddError
from ledd.host.gpio_chips import find_chip, load_gpiod, pin_fix
from ledd.host.machine import Machine

LineKey = tuple[str | None, int]
"""The chip's device, which is None for the Pi's header and "sim" for no pin at all, and the pin's number."""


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
    """A pin that this process drives until it is closed."""

    def __init__(self, device: str | None, number: int, high: bool) -> None:
        self._gpiod, self._offset = load_gpiod(), number
        chip = find_chip(Machine(), device, number)
        settings = self._gpiod.LineSettings(
            direction=self._gpiod.line.Direction.OUTPUT, output_value=self._value(high)
        )
        self._request = self._gpiod.request_lines(chip.device, {number: settings}, consumer="ledd")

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
        cause, code = (error.strerror, error.errno) if isinstance(error, OSError) else (error, None)
        fix = pin_fix(code, device)
        raise LeddError("bad_gpio", f"cannot use GPIO{number} for a relay: {cause}. {fix}") from None
