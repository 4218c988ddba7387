"""What a header pin does from boot until a program takes it, by config.txt's `gpio` lines. No I/O."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ledd.host.config_txt import Setting

_PULLED_UP_AT_RESET = range(9)
_KINDS = {"mode": "ip|op|a[0-9]", "drive": "dh|dl", "pull": "pu|pd|pn|np"}


class BootPin(NamedTuple):
    """A pin's attributes, in config.txt's words.

    Each is a set of the possible values, because ledd cannot always tell whether a line applies to this Pi.
    """

    mode: set[str]
    drive: set[str]
    pull: set[str]

    @property
    def has_other_function(self) -> bool:
        return not self.mode <= {"ip", "op"}

    def keeps_off(self, active_low: bool) -> bool:
        """Return whether a relay stays off. An active-low board feeds its input, so a pull is not trusted."""
        if active_low:
            return self.mode == {"op"} and self.drive == {"dh"}
        driven_low = "op" not in self.mode or self.drive == {"dl"}
        pulled_low = "ip" not in self.mode or self.pull == {"pd"}
        return driven_low and pulled_low


def off_line(gpio: int, active_low: bool) -> str:
    """Return the config.txt line that keeps a relay off."""
    return f"gpio={gpio}=op,{'dh' if active_low else 'dl'}"


def boot_pin(settings: Iterable[Setting], gpio: int) -> BootPin:
    """Apply the lines in order. Each changes only the attributes that it names."""
    found = {"mode": {"ip"}, "drive": {"unset"}, "pull": {"pu" if gpio in _PULLED_UP_AT_RESET else "pd"}}
    for setting in settings:
        pins, _, words = setting.value.partition("=")
        if setting.key != "gpio" or not _includes(pins, gpio):
            continue
        for word in words.split(","):
            for kind, form in _KINDS.items():
                if re.fullmatch(form, word):
                    found[kind] = {word} if setting.certain else found[kind] | {word}
    return BootPin(**found)


def _includes(pins: str, gpio: int) -> bool:
    """Return whether a list such as `3-4,6` has this pin."""
    ranges = (re.fullmatch("([0-9]{1,3})(?:-([0-9]{1,3}))?", part) for part in pins.split(","))
    return any(int(each[1]) <= gpio <= int(each[2] or each[1]) for each in ranges if each)
