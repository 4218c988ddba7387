"""The question about WLED's API, and what its answer means for a config."""

from importlib.util import find_spec
from itertools import count

from ledd.base.optional import missing_extra
from ledd.config.address import Address
from ledd.doctor.wled_check import OTHER_PORT_LIMITS
from ledd.doctor.wled_system import PORT, WledSystem
from ledd.host.ports import listening_ports
from ledd.setup.draft import Draft
from ledd.setup.person import Person

# A printer's cameras and ledd's page have the ports from 8080.
OTHER_PORT = 8180
_RISK = "no password, so every device on your network can set the lights"


def ask_wled(person: Person, draft: Draft) -> bool | None:
    """Return the answer, or None if it leaves everything as it is."""
    if not find_spec("aiohttp"):
        return None
    is_on = "wled" in draft.tables
    person.say("With WLED's API, Home Assistant, LedFx and other programs find ledd by themselves.")
    answer = person.agrees(f"Do you want that API? It has {_RISK}.", is_on)
    return answer if answer or is_on else None


def with_wled(person: Person, draft: Draft, wanted: bool, system: WledSystem) -> Draft:
    if not wanted:
        return draft.without_table("wled")
    if not system.has_library:
        raise missing_extra("web", "WLED's API")
    draft = draft.with_table("wled", f"WLED's API. It has {_RISK}.")
    setup = draft.setup()
    if system.rival and setup.wled and setup.wled.listen.port == PORT:
        taken = listening_ports(system.machine) | {setup.web and setup.web.listen.port}
        port = next(each for each in count(OTHER_PORT) if each not in taken)
        person.say(f"Note: {system.rival} So WLED's API gets port {port}. {OTHER_PORT_LIMITS}")
        draft = draft.set("wled", listen=str(Address(setup.wled.listen.host, port)))
    return draft
