"""Find the GPIO chip of a relay's pin, for the daemon and the doctor alike. It takes no pin."""

import errno
from pathlib import Path
from typing import Any, NamedTuple

from ledd.base.optional import import_extra, missing_extra
from ledd.host.machine import Machine

_HEADER_LABELS = ("pinctrl-bcm2", "pinctrl-rp1")
_FIXES = {
    errno.EACCES: "Run ledd as the service, or join the group gpio with `sudo usermod -aG gpio $USER`.",
    errno.EBUSY: "Something else has that pin; `gpioinfo` names it. Choose another.",
}


class GpioChip(NamedTuple):
    device: str
    label: str
    pins: int

    @property
    def is_header(self) -> bool:
        return self.label.startswith(_HEADER_LABELS)


def load_gpiod() -> Any:
    """Return libgpiod's module, or raise LeddError."""
    gpiod = import_extra("gpiod", "gpio", "A supply's relay")
    if not hasattr(gpiod, "request_lines"):
        raise missing_extra("gpio", "The gpiod here is version 1, which is too old. A supply's relay")
    return gpiod


def find_chip(machine: Machine, device: str | None, number: int) -> GpioChip:
    """Return the chip that has this pin: the one named, or else the Pi's header. Raises OSError."""
    chip = _read_chip(machine, device) if device else _find_header(machine)
    if number >= chip.pins:
        raise OSError(errno.EINVAL, f"{chip.device} has only the pins 0 to {chip.pins - 1}")
    return chip


def _find_header(machine: Machine) -> GpioChip:
    """Only its label tells the header's chip, because its number differs between Pis and between kernels."""
    unread: OSError | None = None
    for path in sorted(machine.path("/dev").glob("gpiochip*")):
        try:
            chip = _read_chip(machine, f"/dev/{path.name}")
        except OSError as error:
            unread = unread or error
        else:
            if chip.is_header:
                return chip
    raise unread or FileNotFoundError(errno.ENOENT, "no GPIO chip here is a Pi's header")


def _read_chip(machine: Machine, device: str) -> GpioChip:
    try:
        # A relative name is from the working folder, as when the pin is taken.
        with load_gpiod().Chip(str(machine.path(str(Path(device).absolute())))) as chip:
            info = chip.get_info()
    except OSError as error:
        raise OSError(error.errno, f"cannot open {device}: {error.strerror}") from None
    return GpioChip(device, info.label, info.num_lines)


def pin_fix(code: int | None, device: str | None) -> str:
    """Return what to do about an errno from finding or taking a pin."""
    if code in _FIXES:
        return _FIXES[code]
    if device:
        return "Check gpio and gpio_chip. For a pin on the Pi's header, remove gpio_chip."
    return "On a board that is no Pi, set gpio_chip to the chip that `gpioinfo` lists for the pin."
