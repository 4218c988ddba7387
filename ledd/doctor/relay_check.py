"""The check of a supply's relay. It leaves the pin alone, because taking it would switch the supply."""

from importlib.util import find_spec

from ledd.base.optional import missing_extra
from ledd.config.schema import SIM
from ledd.config.supplies import SupplySetup
from ledd.doctor.findings import Finding
from ledd.host.machine import Machine


def relay(supply: SupplySetup, machine: Machine) -> Finding:
    name, config = supply.name, supply.config
    if supply.line and supply.line[0] == SIM:
        return Finding("relay", True, f"{name}: simulated, as its strips are.")
    if not find_spec("gpiod"):
        return Finding(
            "relay", False, f"{name}: gpiod is not installed.", missing_extra("gpio", "It").message
        )
    if not machine.path(device := config.gpio_chip or "/dev/gpiochip0").exists():
        return Finding("relay", False, f"{name}: {device} does not exist.", "Set gpio_chip to one that does.")
    level = "low" if config.active_low else "high"
    return Finding("relay", True, f"{name}: GPIO{config.gpio} goes {level} to turn the supply on.")
