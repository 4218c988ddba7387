"""The config that `ledd init` writes."""

import json
import tomllib

from ledd.config.host_facts import HostFacts
from ledd.config.setup import build_setup
from ledd.wire.boards import BOARDS

_TEXT = """\
# After a change: `ledd check` tests this file, and `ledd reload` has the daemon take it up.

[strips.main]
chip = {chip}    # `ledd chips` lists the parts
count = {count}    # `ledd identify` finds the count and the colour order
device = {device}    # bus 0 is GPIO10, header pin 19
# order = "grb"    # "grbw" for a strip with a white LED
"""


def starter_config(chip: str, count: int, device: str) -> str:
    """Return the config's text. Raise ConfigError if the daemon would refuse it."""
    chip, device = (json.dumps(value, ensure_ascii=False) for value in (chip, device))
    text = _TEXT.format(chip=chip, count=count, device=device)
    build_setup("the starter config", tomllib.loads(text), HostFacts(BOARDS["generic"]))
    return text
