import tomllib

from ledd.config.setup import build_setup
from ledd.config.strips import HostFacts
from ledd.wire.boards import BOARDS


def setup_of(text, board="pi5", bufsiz=65536):
    return build_setup("ledd.toml", tomllib.loads(text), HostFacts(BOARDS[board], bufsiz))
