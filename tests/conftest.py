import signal
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.rig")

from tests.rig.daemon import DESK, Daemon  # noqa: E402
from tests.rig.pi import Pi, build_standin  # noqa: E402
from tests.rig.tools import need  # noqa: E402
from tests.rig.virtual import World  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
# A shell's `&` ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def standin(tmp_path_factory):
    need("cc")
    return build_standin(tmp_path_factory.mktemp("standin"))


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def new_folder(cleanup):
    """Folders with paths short enough for a Unix socket."""
    return lambda: Path(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="ledd-")))


@pytest.fixture
def make_pi(new_folder, standin):
    return lambda *args, **options: Pi(new_folder(), standin, *args, **options)


@pytest.fixture
def prepare(new_folder, make_pi):
    """A daemon that has not been started."""
    return lambda config=DESK, pi=None, **options: Daemon(new_folder(), pi or make_pi(), config, **options)


@pytest.fixture
def start(prepare, cleanup):
    return lambda *args, **options: cleanup.enter_context(prepare(*args, **options))


@pytest.fixture
def daemon(start):
    """Four SK6812 named desk, on a Pi 5."""
    return start()


@pytest.fixture
def make_world(cleanup):
    """The daemon in this process, not yet started."""
    return lambda config=DESK, *args, **options: cleanup.enter_context(World(config, *args, **options))


@pytest.fixture
def world(make_world):
    """Four SK6812 named desk, on a Pi 5, in this process."""
    return make_world().start()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "prepare" in item.fixturenames:
            item.add_marker("process")
