"""Where a network input meets the light that it covers."""

import pytest

from ledd.inputs.network.receiver import Arrival
from tests.rig.daemon import BLUE, DESK, free_port
from tests.rig.packets import ddp
from tests.rig.wire_in import entry


@pytest.fixture
def with_input(make_world):
    """A world with a DDP input, whose `stream` hands the input one blue frame."""

    def make(more="", strip=DESK):
        world = make_world(strip + entry("ddp", f'listen = "127.0.0.1:{free_port()}"\n{more}')).start()
        (port,) = world.daemon._inputs._ports.values()

        def stream():
            arrival = Arrival("127.0.0.2", world.now, "127.0.0.1", False)
            world.call(port.receiver.receive, ddp(bytes(BLUE) * 4), arrival)
            return world.wait(0.1)

        world.stream = stream
        return world

    return make


@pytest.mark.parametrize("priority", [100, 150])
def test_an_input_that_is_forced_off_stays_dark_until_it_pauses(with_input, priority):
    world = with_input(f"priority = {priority}")
    assert world.stream().shown == [BLUE] * 4
    world.do("light", on=False, force=True)
    for _ in range(50):
        assert world.stream().bus.dark
    assert world.wait(10).stream().shown == [BLUE] * 4


@pytest.mark.parametrize("notified", [False, True])
@pytest.mark.parametrize(("priority", "running"), [(100, None), (150, "party")])
def test_an_input_stops_a_playlist_only_in_the_lights_place(with_input, priority, running, notified):
    party = '[playlists.party]\neffects = ["red", "lime"]\neach = 1\n'
    world = with_input(f"priority = {priority}", DESK + party)
    world.do("playlist", action="start")
    if notified:
        world.fill("white", priority=200, timeout=60)
    for _ in range(25):
        world.stream()
    assert world.status()["playlist"] == running


def test_an_input_that_takes_a_lights_place_stops_its_playlist_with_the_first_frame(with_input):
    world = with_input("priority = 100", DESK + '[playlists.slow]\neffects = ["fire", "rain"]\neach = 60\n')
    world.do("playlist", action="start")
    assert world.stream().status()["playlist"] is None
    assert world.wait(61).bus.dark


def dim_and_turn_off(world):
    world.do("light", color="white", brightness=0.04)
    world.wait(1).do("light", on=False)


def test_an_input_on_a_dimmed_lamp_is_told_of_its_own_brightness(with_input):
    world = with_input()
    dim_and_turn_off(world)
    assert world.stream().shown == [(0, 0, 10)] * 4
    assert "brightness = 1" in world.status()["inputs"][0]["advice"]


def test_an_inputs_brightness_takes_the_place_of_the_lamps(with_input):
    world = with_input("brightness = 0.8")
    dim_and_turn_off(world)
    assert world.stream().shown == [(0, 0, 204)] * 4
    assert world.status()["inputs"][0]["advice"] is None


def test_a_brightness_that_the_config_sets_gets_no_advice(with_input):
    world = with_input(strip=DESK + "brightness = 0.1\n")
    assert world.stream().status()["inputs"][0]["advice"] is None
