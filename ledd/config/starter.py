"""The config that `ledd init` writes, and with which `ledd setup` begins."""

import json
import re
import tomllib
from typing import Any

from ledd.config.host_facts import HostFacts
from ledd.config.setup import build_setup
from ledd.wire.boards import BOARDS

FIRST_STRIP = "main"
USUAL_CHIP = "ws2812b"
USUAL_COUNT = 60
USUAL_DEVICE = "/dev/spidev0.0"

_TEXT = """\
[strips.{name}]
chip = {chip}    # `ledd chips` lists the parts
count = {count}
device = {device}    # bus 0 is GPIO10, header pin 19
"""
_TOP = (
    "# `ledd setup` changes this file for you. After an edit by hand, run `ledd check` and `ledd reload`.\n\n"
)
_LIMIT = "max_ma = {}    # the current limit, which must stay below what your supply can give\n"
TRUE_LIGHT: dict[str, Any] = {"colors": "screen", "dimming": "even"}
_TRUE_LIGHT = """\
colors = "screen"    # "screen" for colours as on a screen, or "raw" for the LEDs' own levels
dimming = "even"    # "even" to the eye, or "linear" in current
"""


def starter_config(
    chip: str = USUAL_CHIP, count: int = USUAL_COUNT, device: str = USUAL_DEVICE, name: str = FIRST_STRIP
) -> str:
    """Return the config's text. Raise ConfigError if the daemon would refuse it."""
    chip, device, key = (json.dumps(value, ensure_ascii=False) for value in (chip, device, name))
    text = _TEXT.format(
        name=name if re.fullmatch("[A-Za-z0-9_-]+", name) else key, chip=chip, count=count, device=device
    )
    setup = build_setup("the starter config", tomllib.loads(text), HostFacts(BOARDS["generic"]))
    return _TOP + text + _LIMIT.format(setup.strips[name].starter_ma) + _TRUE_LIGHT
