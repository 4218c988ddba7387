"""The Raspberry Pi models, as config.txt's filters know them. No I/O."""

import re
from typing import NamedTuple


class Model(NamedTuple):
    filters: tuple[str, ...]
    """The model filters that it reads, the broadest first."""
    board_types: tuple[int, ...]
    """The types in its revision codes, which `[board-type=...]` tests."""


# From Raspberry Pi's documentation of config.txt and of the revision codes.
_MODELS = {
    "Zero 2( W)?": Model(("pi0", "pi0w", "pi02"), (0x12,)),
    "Zero W": Model(("pi0", "pi0w"), (0x0C,)),
    "Zero": Model(("pi0",), (0x09,)),
    "Compute Module (0|Zero)( Lite)?": Model(("pi02", "cm0"), (0x1B,)),
    "Compute Module( 1)?": Model(("pi1", "cm1"), (0x06,)),
    "Compute Module 3": Model(("pi3", "cm3"), (0x0A,)),
    "Compute Module 3 Plus": Model(("pi3", "pi3+", "cm3+"), (0x10,)),
    "Compute Module 4": Model(("pi4", "cm4"), (0x14,)),
    "Compute Module 4S": Model(("pi4", "cm4s"), (0x15,)),
    "Compute Module 5": Model(("pi5", "cm5"), (0x18,)),
    "Compute Module 5 Lite": Model(("pi5", "cm5"), (0x1A,)),
    "Model [AB]( Plus)?": Model(("pi1",), (0x00, 0x01, 0x02, 0x03)),
    "2 Model B": Model(("pi2",), (0x04,)),
    "3 Model B": Model(("pi3",), (0x08,)),
    "3 Model B Plus": Model(("pi3", "pi3+"), (0x0D,)),
    "3 Model A Plus": Model(("pi3", "pi3+"), (0x0E,)),
    "4 Model B": Model(("pi4",), (0x11,)),
    "400": Model(("pi4", "pi400"), (0x13,)),
    "5( Model B)?": Model(("pi5",), (0x17,)),
    r"500(\+| Plus)?": Model(("pi5", "pi500"), (0x19,)),
}


def find_model(name: str) -> Model | None:
    """Return the model that the device tree's `model` names, or None if ledd does not know it."""
    return next(
        (model for form, model in _MODELS.items() if re.fullmatch(f"Raspberry Pi {form}( Rev .*)?", name)),
        None,
    )
