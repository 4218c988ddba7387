import tomllib

from ledd.config.host_facts import HostFacts
from ledd.config.setup import build_setup
from ledd.wire.boards import BOARDS


def setup_of(text, board="pi5", bufsiz=65536):
    return build_setup("ledd.toml", tomllib.loads(text), HostFacts(BOARDS[board], bufsiz))
