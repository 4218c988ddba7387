"""The lights come first, and the extras after."""

import signal
import socket
import subprocess
import sys

import pytest

from ledd.base.errors import EX_CONFIG, LeddError
from tests.rig.daemon import BLACK, DESK, LEDD, RED, free_port, wait_for

LIT = DESK + 'on_start = "red"\n'


def test_the_first_frame_does_not_wait_for_the_page(make_world):
    world = make_world(LIT + f'[web]\nlisten = "127.0.0.1:{free_port()}"')
    world.card_s = 5
    assert world.start().shown == [RED] * 4
    assert not world.daemon.ready.done()
    assert world.wait(6).status()["web"]


def test_a_stop_while_the_extras_load_opens_no_port(make_world):
    world = make_world(LIT + f'[web]\nlisten = "127.0.0.1:{(port := free_port())}"')
    world.card_s = 5
    world.start().stop()
    assert world.bus.dark
    socket.create_server(("127.0.0.1", port)).close()


def test_a_port_that_is_taken_stops_the_start_before_any_light(make_world):
    with socket.create_server(("127.0.0.1", 0)) as other:
        world = make_world(LIT + f'[web]\nlisten = "127.0.0.1:{other.getsockname()[1]}"')
        with pytest.raises(LeddError, match="Stop the program that has it"):
            world.start()
    assert world.bus.transfers == []


@pytest.mark.process
def test_pydantic_works_without_its_search_for_plugins_and_can_still_have_it():
    code = """
import sys
from ledd.base.pydantic_plugins import skip_pydantic_plugins
skip_pydantic_plugins()
from ledd.control.requests import Fill
print(Fill(op="fill", color="red").color, "importlib.metadata" in sys.modules)
from pydantic.plugin._loader import PYDANTIC_ENTRY_POINT_GROUP
print(PYDANTIC_ENTRY_POINT_GROUP)
"""
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True) == "(255, 0, 0, 0) False\npydantic\n"
    )


# Python runs this as it starts. It keeps aiohttp from loading until the gate opens, and may then break it.
_GATE = """
import builtins, pathlib, sys, time

def wait_at_the_gate(event, arguments):
    if event == "import" and arguments[0] == "aiohttp":
        while not (gate := pathlib.Path(__file__).with_name("gate")).exists():
            time.sleep(0.01)
        if gate.read_text():
            raise getattr(builtins, gate.read_text())("bad ELF")

sys.addaudithook(wait_at_the_gate)
"""


class Loading:
    """A real daemon whose strip is lit, and whose page has yet to load."""

    def __init__(self, daemon, cleanup):
        self.daemon, self._log = daemon, daemon.folder / "log"
        (daemon.folder / "sitecustomize.py").write_text(_GATE)
        command, env = [LEDD, "run", daemon.config], daemon.env | {"PYTHONPATH": str(daemon.folder)}
        with self._log.open("w") as log:
            self.process = cleanup.enter_context(subprocess.Popen(command, env=env, stderr=log))
        cleanup.callback(self.process.kill)
        daemon.wait_shown([RED] * 4)

    @property
    def log(self):
        return self._log.read_text()

    def go_on(self, error=""):
        (draft := self.daemon.folder / "draft").write_text(error)
        draft.rename(draft.with_name("gate"))


@pytest.fixture
def loading(prepare, cleanup):
    return Loading(prepare(LIT + f'[web]\nlisten = "127.0.0.1:{free_port()}"'), cleanup)


def test_sigterm_while_the_extras_load_starts_none_of_them(loading):
    loading.process.terminate()
    loading.go_on()
    assert loading.process.wait(20) == 0
    assert "listening" not in loading.log
    assert "Traceback" not in loading.log
    assert loading.daemon.shown() == [BLACK] * 4


def test_sighup_while_the_extras_load_is_a_reload_after_them(loading):
    loading.daemon.write_config(DESK.replace("4", "2"))
    loading.process.send_signal(signal.SIGHUP)
    loading.go_on()
    wait_for(lambda: "reloaded" in loading.log)
    assert loading.daemon.ledd("fill", "red").returncode == 0
    loading.daemon.wait_shown([RED] * 2)


@pytest.mark.parametrize(
    ("error", "words"),
    [("ModuleNotFoundError", "needs the extra 'web'"), ("ImportError", "bad ELF")],
)
def test_an_extra_that_cannot_load_ends_the_start_for_good_with_dark_strips(loading, error, words):
    loading.go_on(error)
    assert loading.process.wait(20) == EX_CONFIG
    assert words in loading.log
    assert "Traceback" not in loading.log
    assert loading.daemon.shown() == [BLACK] * 4
