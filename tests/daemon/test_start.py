"""The lights come first, and the extras after."""

import socket
import subprocess
import sys

import pytest

from ledd.base.errors import LeddError
from tests.rig.daemon import DESK, RED, free_port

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
